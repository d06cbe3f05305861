// One core on a clock of argv[1] Hz, with an exact pulse each second. Prints, in nanoseconds, when
// each slot starts between the third pulse and the fourth.
#include "Vsstdma_core.h"
#include <cstdio>
#include <cstdlib>

int main(int, char **argv) {
    const long long hertz = atoll(argv[1]), first_pulse = 10;
    Vsstdma_core core;
#include "settings.h"
    for (long long clock = 0; clock < first_pulse + 3 * hertz; clock++) {
        const long long since = clock - first_pulse;
        core.pulse = since >= 0 && since % hertz < 100;
        core.clock = 0;
        core.eval();
        if (core.slot_start && since > 2 * hertz + 4) printf("%.3f\n", 1e9 * since / hertz);
        core.clock = 1;
        core.eval();
    }
}
