/** Of an even number of values, the higher of the middle two. */
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
