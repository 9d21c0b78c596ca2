// Set-up of `npm run test:guarded`. Guard bytes follow every block and are checked after every
// routine; and each plain load and store of a kernel must lie in memory that is in use.
import { afterEach } from "vitest";
import { isAllocated } from "../../bindings/allocation.js";
import { Address } from "../../bindings/generated/core.js";
import { heap } from "../../bindings/heap.js";
import { Workspace } from "../../bindings/workspace.js";

const PATTERN = 0x5ca1ab1e;
/** A lane may read this far past an array, and discard what it finds. */
const OVERREAD = 64;

function install() {
  const { block, call, enter, release } = Workspace.prototype;
  const guards = new WeakMap();
  /** By 8 bytes: whether a guard of the resident workspace lies there. */
  let forbidden = new Set();
  let resident;
  const verify = () => {
    const { i32 } = heap();
    for (const at of forbidden) {
      if (i32[2 * at] !== PATTERN || i32[2 * at + 1] !== PATTERN) {
        throw new Error(`The guard at ${8 * at} was overwritten`);
      }
    }
  };
  Object.assign(Workspace.prototype, {
    enter() {
      if (!guards.has(this)) guards.set(this, new Set());
      [resident, forbidden] = [this, guards.get(this)];
      return enter.call(this);
    },
    release() {
      guards.get(this)?.clear();
      release.call(this);
    },
    block(contents) {
      const made = block.call(this, contents);
      const guard = block.call(this, 4);
      guard.integers().fill(PATTERN);
      for (let i = 0; i < 4; i++) forbidden.add(guard.address / 8 + i);
      return made;
    },
    call(routine) {
      const status = call.call(this, routine);
      this.enter();
      verify();
      return status;
    },
  });
  afterEach(() => void (resident?.enter(), verify()));

  const checker = (kind, first, slack) => (_, bytes, offset, pointer) => {
    const at = pointer + offset;
    if (at < first || (at + bytes > Address.FirstFree + slack && !isAllocated(at, bytes, slack))) {
      throw new Error(`A ${kind} of ${bytes} bytes at ${at} is out of bounds`);
    }
    return pointer;
  };
  const hooks = {
    load_ptr: checker("load", Address.Constants, OVERREAD),
    store_ptr: checker("store", Address.Records, 0),
  };
  const pass = (_, bytes, offset, pointer) => pointer;
  const unchecked = { load_ptr: pass, store_ptr: pass };
  const { Instance } = WebAssembly;
  WebAssembly.Instance = function (module, imports) {
    const passing = WebAssembly.Module.imports(module)
      .filter(({ name }) => /_(val|index)|grow/.test(name))
      .map(({ name }) => [name, (_, value) => value]);
    // An arena is a memory of its own, which has no workspaces.
    const own = imports.env?.memory === heap().memory ? hooks : unchecked;
    return new Instance(module, {
      ...imports,
      env: { ...imports.env, ...Object.fromEntries(passing), ...own },
    });
  };
  WebAssembly.Instance.prototype = Instance.prototype;
}

if (WebAssembly.Instance.toString().includes("[native code]")) install();
