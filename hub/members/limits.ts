export const MAX_NUMBER = 40;
export const MAX_EMAIL = 254;
