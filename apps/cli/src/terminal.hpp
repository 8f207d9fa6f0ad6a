#pragma once

namespace tightbound::cli {

/// From now on, Ctrl-C sets interrupted().
void catch_interrupts();

/// Names a half-written file to remove if a signal ends the program; null for none.
void remove_on_exit(const char* path);

}  // namespace tightbound::cli
