export { advanceTaylor } from "./stepping";
