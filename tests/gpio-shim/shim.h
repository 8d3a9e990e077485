/* SPDX-License-Identifier: Apache-2.0 */
/*
 * An LD_PRELOAD module that stands in for the kernel's GPIO character devices, under an unmodified
 * libgpiod 1.6 or 2.x. It hides every real chip. tests/rig/gpio.py keeps the other end, a folder
 * $GPIO_SHIM_DIR/gpiochipN for each chip:
 *
 *   names    the lines' names, one a line
 *   dev      "254:N", as in sysfs
 *   K.level  '0' or '1'
 *   K.edges  a FIFO of struct edge_record, locked by whoever has requested line K
 *   K.bias   written here: what the last request asked for
 *   K.history  written here: "SECONDS request|set LEVEL" for each level that an output is given,
 *              on CLOCK_BOOTTIME. A released output keeps its level
 */
#pragma once

/* Each of these would rename or inline a function that is defined here. */
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS
#undef _FORTIFY_SOURCE
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include <dlfcn.h>
#include <limits.h>

#include "tests/gpio-shim/edge.h"

/* The function that the wrapper of this name hides. */
#define REAL(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))

/* Writes the path of one of a chip's files to path, and returns it. */
char *shim_chip_file(char path[PATH_MAX], int chip, const char *file);

/* Returns a descriptor that answers the chip's ioctls, or -1 with errno set. */
int shim_open_chip(int chip);
