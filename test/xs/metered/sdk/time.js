/** Stands in for the SDK's module. start.js gives it `ticks`. */

export default { delta: (start, end) => (end - start) | 0 };
