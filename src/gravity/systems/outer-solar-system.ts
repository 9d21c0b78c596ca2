import type { System } from "../types.js";

/**
 * The Sun (with the mass of the inner planets), the four giants and Pluto on 1994 September 5:
 * heliocentric and equatorial, in au, days and solar masses. Pass it to `nbody`.
 *
 * @see Hairer, Lubich and Wanner (2006), section I.2.4, after Ahnerts Kalender für Sternfreunde 1994.
 */
export function outerSolarSystem(): System {
  return {
    G: 0.000295912208286,
    bodies: [
      { name: "Sun", mass: 1.00000597682, position: [0, 0, 0], velocity: [0, 0, 0] },
      {
        name: "Jupiter",
        mass: 0.000954786104043,
        position: [-3.5023653, -3.8169847, -1.5507963],
        velocity: [0.00565429, -0.0041249, -0.00190589],
      },
      {
        name: "Saturn",
        mass: 0.000285583733151,
        position: [9.0755314, -3.0458353, -1.6483708],
        velocity: [0.00168318, 0.00483525, 0.00192462],
      },
      {
        name: "Uranus",
        mass: 0.0000437273164546,
        position: [8.310142, -16.2901086, -7.2521278],
        velocity: [0.00354178, 0.00137102, 0.00055029],
      },
      {
        name: "Neptune",
        mass: 0.0000517759138449,
        position: [11.4707666, -25.7294829, -10.8169456],
        velocity: [0.0028893, 0.00114527, 0.00039677],
      },
      {
        name: "Pluto",
        mass: 7.692307692307693e-9,
        position: [-15.5387357, -25.2225594, -3.1902382],
        velocity: [0.00276725, -0.00170702, -0.00136504],
      },
    ],
  };
}
