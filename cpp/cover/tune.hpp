#pragma once
#include <cstdio>
#include <cstdlib>
#define TUNE(name, value)                                                \
  ([] {                                                                  \
    static const double v = getenv(name) ? atof(getenv(name)) : (value); \
    return v;                                                            \
  }())
#define LOG(level, ...)                                        \
  do {                                                         \
    if (TUNE("LOG", 0) >= level) fprintf(stderr, __VA_ARGS__); \
  } while (0)
