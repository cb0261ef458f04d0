package science

// Continuation is the FID bit of a PWL1 or PWL2 packet that carries on a strip.
const Continuation = 0b1000
