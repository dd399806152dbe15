export { dataset as table, encoderFor as codec } from "clearset";
