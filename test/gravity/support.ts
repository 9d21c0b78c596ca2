// Sets of bodies for the tests of gravity.
export function random(seed = 1) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

export function onSphere(u, r) {
  const [z, angle] = [2 * u() - 1, 2 * Math.PI * u()];
  const across = r * Math.sqrt(1 - z * z);
  return [across * Math.cos(angle), across * Math.sin(angle), r * z];
}

export const plummer = (u) => onSphere(u, 1 / Math.sqrt(u() ** (-2 / 3) - 1));

/** A planet at a = 1 among `count` bodies on nearby orbits. */
export function disc(count, own, planet = {}) {
  const u = random(7);
  const orbit = () => ({
    semiMajorAxis: 0.8 + 0.5 * u(),
    eccentricity: 0.05 * u(),
    inclination: 0.02 * u(),
    longitudeOfNode: 6.28 * u(),
    argumentOfPericentre: 6.28 * u(),
    trueAnomaly: 6.28 * u(),
  });
  return [
    { mass: 1 },
    { mass: 1e-4, orbit: { semiMajorAxis: 1 }, ...planet },
    ...Array.from({ length: count }, () => ({ orbit: orbit(), ...own })),
  ];
}

export const largestGap = (a, b) => a.reduce((most, x, i) => Math.max(most, Math.abs(x - b[i])), 0);
