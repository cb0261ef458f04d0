package manifest

// NoCode is that of the low-rate channel, which sends each bit as one symbol (GLL-3-280 §3.4.3).
const NoCode Code = "none"

// LowRateFile holds the symbols of the low-rate channel.
const LowRateFile = "low-rate.bin"
