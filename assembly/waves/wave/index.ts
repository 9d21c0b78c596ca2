export { copyEntries, fillHalo, runSequence, runSweep, solveLine } from "./parts";
export { iterate } from "./iteration";
export {
  advanceAlternation,
  advanceLevels,
  advanceRepetition,
  rateOfWave,
  runByParity,
} from "./steps";
