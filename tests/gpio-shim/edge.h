/* SPDX-License-Identifier: Apache-2.0 */
/* What goes through a line's FIFO. */
#pragma once

#include <stdint.h>

struct edge_record {
    int64_t time_ns; /* CLOCK_MONOTONIC */
    int64_t level;   /* negative: the chip is gone */
};
