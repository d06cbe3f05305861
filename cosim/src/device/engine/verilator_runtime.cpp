// Verilator's own library, changed so that a design can neither end the process nor write to
// standard output, where the result goes.
#include <cstdio>
#include <cstdlib>
#include <string>

namespace std {
static int system_to_stderr(const char *command) {
    return system(("exec >&2; " + string(command)).c_str());
}
}

// verilator_nodes.cpp has these three.
#define VL_USER_FATAL
#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_PRINTF(...) fprintf(stderr, __VA_ARGS__)
#define VL_VPRINTF(...) vfprintf(stderr, __VA_ARGS__)
#include <verilated.h>

#undef stdout
#define stdout stderr
#define system(command) system_to_stderr(command)
#include <verilated.cpp>
#include <verilated_threads.cpp>
