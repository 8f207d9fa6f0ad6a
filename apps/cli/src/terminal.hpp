#pragma once

namespace tightbound::cli {

/// From now on, Ctrl-C sets interrupted().
void catch_interrupts();

}  // namespace tightbound::cli
