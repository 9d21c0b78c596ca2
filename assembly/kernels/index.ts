export { maxNorm } from "../math/arrays";
export { completeRow, incompleteRow, jacobiRows } from "./elliptic";
export { rotateCayley, rotateRodrigues } from "./rotate";
