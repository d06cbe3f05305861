/* Stands in for Opal Kelly's library. Its pipes lead to the terminal named in MOCK_PORT. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int is(const char *fault) { return getenv("MOCK_FAULT") && !strcmp(getenv("MOCK_FAULT"), fault); }

void *okFrontPanel_Construct(void) { return calloc(1, sizeof(int)); }
void okFrontPanel_Destruct(int *port) { free(port); }
int okFrontPanel_IsFrontPanelEnabled(int *port) { return port && !is("blank"); }

int okFrontPanel_OpenBySerial(int *port, const char *serial) {
    *port = open(getenv("MOCK_PORT"), O_RDWR | O_NOCTTY | O_NONBLOCK);
    return *port < 0 || (*serial && strcmp(serial, "A50")) ? -8 : 0;
}

#ifndef SDK_6
int okFrontPanel_ConfigureFPGA(int *port, const char *path) {
    return !port || access(path, R_OK) ? -7 : is("done") ? -3 : 0;
}
#endif

long okFrontPanel_WriteToPipeIn(int *port, int endpoint, long length, unsigned char *data) {
    if (endpoint != 0x80 || length % 2) return -9;
    for (long at = 0; at < length; at += 2)
        if (data[at + 1] & 1 && write(*port, data + at, 1) != 1) return -5;
    return is("unplugged") ? -5 : length;
}

long okFrontPanel_ReadFromPipeOut(int *port, int endpoint, long length, unsigned char *data) {
    if (endpoint != 0xa0 || length % 2) return -9;
    usleep(100);
    for (long at = 0; at < length; at += 2) {
        data[at + 1] = read(*port, data + at, 1) == 1;
        if (is("garbage")) data[at] = rand();
    }
    return length;
}
