"""Element sets, as TLE, as OMM in its four syntaxes, and in memory."""
