#pragma once
#include <cstdlib>
#include <cstdio>
inline int tune_epoch = 1;
#define TUNE(name, value) ([] { static double v; static int e; if (e != tune_epoch) [[unlikely]] { v = getenv(#name) ? atof(getenv(#name)) : (value); e = tune_epoch; } return v; }())
