/** A step holds some forty arrays of this length. */
export const MAX_NODES = 2 ** 22;
