// Reduction of any angle by multiples of pi/2, in integers (Payne and Hanek 1983).

/** Results of `reduceAngle`: x = quadrant pi/2 + (head + tail), modulo 2 pi. */
export let quadrant: i64 = 0;
export let head: f64 = 0;
export let tail: f64 = 0;

/** Bits 64 i + 1 to 64 i + 64 of 2/pi, after the point. */
function word(i: i32): u64 {
  // prettier-ignore
  switch (i) {
    case 0: return 0xa2f9836e4e441529;
    case 1: return 0xfc2757d1f534ddc0;
    case 2: return 0xdb6295993c439041;
    case 3: return 0xfe5163abdebbc561;
    case 4: return 0xb7246e3a424dd2e0;
    case 5: return 0x06492eea09d1921c;
    case 6: return 0xfe1deb1cb129a73e;
    case 7: return 0xe88235f52ebb4484;
    case 8: return 0xe99c7026b45f7e41;
    case 9: return 0x3991d639835339f4;
    case 10: return 0x9c845f8bbdf9283b;
    case 11: return 0x1ff897ffde05980f;
    case 12: return 0xef2f118b5a0a6d1f;
    case 13: return 0x6d367ecf27cb09b7;
    case 14: return 0x4f463f669e5fea2d;
    case 15: return 0x7527bac7ebe5f17b;
    case 16: return 0x3d0739f78a5292ea;
    case 17: return 0x6bfb5fb11f8d5d08;
    case 18: return 0x56033046fc7b6bab;
    default: return 0;
  }
}

/** The 64 bits of 2/pi that follow the first `skip`. */
function window(skip: i32): u64 {
  const shift = u64(skip & 63);
  const first = word(skip >> 6);
  return shift ? (first << shift) | (word((skip >> 6) + 1) >> (64 - shift)) : first;
}

/** The upper half of the 128-bit product. */
function highProduct(a: u64, b: u64): u64 {
  const low: u64 = 0xffffffff;
  const cross = (a >> 32) * (b & low) + (((a & low) * (b & low)) >> 32);
  const middle = (a & low) * (b >> 32) + (cross & low);
  return (a >> 32) * (b >> 32) + (cross >> 32) + (middle >> 32);
}

export function reduceAngle(x: f64): void {
  quadrant = 0;
  tail = 0;
  head = isFinite(x) ? x : NaN;
  if (!(abs(head) > 0.75)) return;
  const bits = reinterpret<u64>(abs(x));
  const mantissa = (bits & 0xfffffffffffff) | (1 << 52);
  // Earlier bits of 2/pi only add whole turns.
  const skip = i32(bits >> 52) - 1075 - 2;
  const middle = mantissa * window(skip + 64);
  let low = middle + highProduct(mantissa, window(skip + 128));
  let high = mantissa * window(skip) + highProduct(mantissa, window(skip + 64)) + u64(low < middle);
  // high:low is x / (2 pi) modulo 1; its first two bits are the quadrant.
  quadrant = i64((high + (1 << 61)) >> 62);
  high = (high << 2) | (low >> 62);
  low <<= 2;
  const negative = i64(high) < 0;
  if (negative) {
    high = ~high;
    low = ~low;
  }
  const zeros = clz(high);
  const fraction = zeros ? (high << zeros) | (low >> (64 - zeros)) : high;
  const angle = highProduct(fraction, 0xc90fdaa22168c235);
  const unit = reinterpret<f64>((1023 - 63 - zeros) << 52);
  const sign: f64 = negative != x < 0 ? -1 : 1;
  const upper = f64(angle & ~0x7ff) * unit * sign;
  const lower = f64(angle & 0x7ff) * unit * sign;
  head = upper + lower;
  tail = upper - head + lower;
  if (x < 0) quadrant = -quadrant;
}
