/** Stands in for the SDK's module. start.js gives it `ticks`. */

export default {};
