/* SPDX-License-Identifier: Apache-2.0 */
/* The input is what a receiver sends. Where it has "*" and a newline, the checksum is filled in. */
#include "lib/nmea.h"

#include <math.h>

#include "tests/fuzz/fuzz.h"

#define YEAR_2000_MS INT64_C(946684800000)
#define YEAR_2100_MS INT64_C(4102444800000)
#define LEAP_SECOND_MS 1000

static void assert_unknown_or_within(double value, double max)
{
    g_assert_true(isnan(value) || (value >= 0 && value <= max));
}

static enum nmea_event feed(struct nmea *nmea, uint8_t byte)
{
    struct nmea_report report;
    enum nmea_event event = nmea_feed(nmea, byte, &report);

    if (event == NMEA_POSITION || event == NMEA_ACCURACY)
        assert_unknown_or_within(report.accuracy_m, G_MAXDOUBLE);
    if (event != NMEA_POSITION)
        return event;

    g_assert_true(fabs(report.latitude_deg) <= 90);
    g_assert_true(fabs(report.longitude_deg) <= 180);
    assert_unknown_or_within(report.heading_deg, 360);
    assert_unknown_or_within(report.speed_m_s, G_MAXDOUBLE);
    g_assert_true(report.utc_ms == 0 || (report.utc_ms >= YEAR_2000_MS &&
                                         report.utc_ms <= YEAR_2100_MS + LEAP_SECOND_MS));
    return event;
}

static enum nmea_event feed_checksum(struct nmea *nmea, uint8_t sum)
{
    static const char digits[] = "0123456789ABCDEF";

    feed(nmea, digits[sum >> 4]);
    return feed(nmea, digits[sum & 0x0F]);
}

void fuzz_nmea(struct input input)
{
    struct nmea nmea = {0};
    uint8_t sum = 0, previous = 0;

    for (size_t i = 0; i < input.size; i++) {
        uint8_t byte = input.bytes[i];

        if (previous == '*' && byte == '\n') {
            struct nmea misled = nmea;

            g_assert_cmpint(feed_checksum(&misled, (sum ^ '*') + 1), ==, NMEA_NOTHING);
            feed_checksum(&nmea, sum ^ '*');
        }
        feed(&nmea, byte);
        sum = byte == '$' ? 0 : sum ^ byte;
        previous = byte;
    }
}
