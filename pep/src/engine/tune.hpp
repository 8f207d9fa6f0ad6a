#pragma once
#include <cstdio>
#include <cstdlib>
namespace tightbound::pep::detail {
inline double tune(const char* name, double fallback) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::atof(text) : fallback;
}
}  // namespace tightbound::pep::detail
