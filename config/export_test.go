package config

const MaxDuration = maxDuration

var Describe = describe
