// Bodies as earlier releases read them, so that their checkpoints resume.
import type { Body } from "../bodies.js";
import { SOLAR_BODIES, withoutMoon } from "./solar-system-data.js";

/** The states that `solarSystem` first gave: JPL Horizons, as tabulated by Chen, Li and Tao (2021). */
const FIRST_STATES = [
  [
    -0.00713921915234415, -0.002792223523272636, 0.0002062268556529053, 5.374385122434199e-6,
    -7.4115709797430836e-6, -9.415628640028888e-8,
  ],
  [
    -0.14786729911638863, -0.4466931812896056, -0.023139332857470434, 0.021174245756794163,
    -0.00710538700985055, -0.0025229251077301543,
  ],
  [
    -0.7257694360563091, -0.02529602457898889, 0.041378068232477534, 0.0005189071430493921,
    -0.02031355319337776, -0.0003072686663074855,
  ],
  [
    -0.17566386806984363, 0.9659910812995784, 0.00020210588224177454, -0.017228571445566356,
    -0.003015071830251514, -5.8526970252469124e-8,
  ],
  [
    -0.17778722878679015, 0.964374192142612, 0.0004464664727443594, -0.01690468981515259,
    -0.003477071370237521, -1.0053200082500872e-6,
  ],
  [
    1.383221846934896, -0.023801944760614896, -0.034411786995995286, 0.0007533015094513396,
    0.015178887106380826, 0.000299659043286346,
  ],
  [
    3.9963212358677915, 2.932561007700288, -0.1016170550092576, -0.004558376476946471,
    0.006439862619531199, 7.537576206075132e-5,
  ],
  [
    6.4014168158167655, 6.565250530280832, -0.36892107125304596, -0.004285166113973836,
    0.0038845793210905578, 0.00010251560078060821,
  ],
  [
    14.423378363589775, -13.738450505155843, -0.23792207716850758, 0.002683840468258966,
    0.0026650159356339607, -2.4842250331383976e-5,
  ],
  [
    16.803617567585167, -24.99544348834005, 0.127477244571533, 0.002584589696265974,
    0.001768942940765785, -9.629373128605868e-5,
  ],
];

function withFirstStates(bodies: readonly Body[]): Body[] {
  const first = SOLAR_BODIES.map((body, i) => ({
    ...body,
    position: FIRST_STATES[i].slice(0, 3),
    velocity: FIRST_STATES[i].slice(3),
  }));
  const [today, then] = [SOLAR_BODIES, first].map((all) => [...all, withoutMoon(all)[3]]);
  return bodies.map((body) => {
    const i = today.findIndex(({ position }) => position.every((x, k) => x === body.position?.[k]));
    if (i < 0) return body;
    const { position, velocity } = then[i];
    return {
      ...body,
      position: Float64Array.from(position),
      velocity: Float64Array.from(velocity),
    };
  });
}

/** With the first states of the Solar System, and without the keys that were the user's own then. */
export function formerBodies(bodies: readonly Body[]): Body[][] {
  const plain = bodies.map((body) => ({ ...body, small: undefined, radius: undefined }));
  return [plain, withFirstStates(plain)];
}
