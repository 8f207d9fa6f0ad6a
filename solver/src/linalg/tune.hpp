#pragma once
#include <cstdlib>
#include <string>
namespace tightbound::sdp::detail {
inline double tune(const char* name, double fallback) {
  const char* text = std::getenv((std::string("TB_") + name).c_str());
  return text != nullptr ? std::atof(text) : fallback;
}
}  // namespace tightbound::sdp::detail
