export { freeStep } from "./free-step";
