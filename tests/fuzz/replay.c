/* SPDX-License-Identifier: Apache-2.0 */
/* Runs each target on its corpus, with any compiler. The log names an input before it runs. */
#include "tests/fuzz/fuzz.h"

/* A minimised corpus reaches each length check, but seldom its edge. Shorter inputs find that. */
#define CUT_MAX 4

static void replay_file(const struct target *target, const char *path)
{
    g_autofree char *contents = NULL;
    size_t size;

    g_test_message("%s", path);
    g_assert_true(g_file_get_contents(path, &contents, &size, NULL));
    for (size_t cut = 0; cut <= MIN(size, CUT_MAX); cut++) {
        g_autofree uint8_t *bytes = input_copy((struct input){(uint8_t *)contents, size - cut});

        target->run((struct input){bytes, size - cut});
    }
}

static void replay_corpus(const void *data)
{
    const struct target *target = data;
    g_autofree char *folder =
        g_test_build_filename(G_TEST_DIST, "tests/fuzz/corpus", target->name, NULL);
    g_autoptr(GDir) files = g_dir_open(folder, 0, NULL);
    const char *name;
    unsigned count = 0;

    g_assert_nonnull(files);
    for (; (name = g_dir_read_name(files)); count++) {
        g_autofree char *path = g_build_filename(folder, name, NULL);

        replay_file(target, path);
    }
    g_assert_cmpuint(count, >, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (const struct target *target = targets; target->name; target++) {
        g_autofree char *path = g_strdup_printf("/fuzz/%s/holds-on-its-corpus", target->name);

        g_test_add_data_func(path, target, replay_corpus);
    }
    return g_test_run();
}
