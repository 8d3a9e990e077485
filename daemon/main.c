/* SPDX-License-Identifier: Apache-2.0 */
/* The command line, signals and the main loop. */
#include "daemon/log.h"
#include "daemon/service/service.h"
#include "daemon/supervisor.h"

#include <glib-unix.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <unistd.h>

#define EXIT_USAGE 2

struct arguments {
    char *config;
    char *state_dir;
    char *plugin_dir;
    char *data_dir;
    gboolean check_config;
    gboolean verbose;
    gboolean version;
};

static GMainLoop *loop;

static bool parse_arguments(int argc, char **argv, struct arguments *arguments)
{
    const GOptionEntry entries[] = {
        {"config", 'c', 0, G_OPTION_ARG_FILENAME, &arguments->config,
         "The config (" DEFAULT_CONFIG ")", "FILE"},
        {"state-dir", 0, 0, G_OPTION_ARG_FILENAME, &arguments->state_dir,
         "Where state is kept (" DEFAULT_STATE_DIR ")", "DIR"},
        {"plugin-dir", 0, 0, G_OPTION_ARG_FILENAME, &arguments->plugin_dir,
         "Where plugins are (" DEFAULT_PLUGIN_DIR ")", "DIR"},
        {"data-dir", 0, 0, G_OPTION_ARG_FILENAME, &arguments->data_dir,
         "What holds dialects/ (" DEFAULT_DATA_DIR ")", "DIR"},
        {"check-config", 0, 0, G_OPTION_ARG_NONE, &arguments->check_config,
         "List the config's mistakes and exit", NULL},
        {"verbose", 'v', 0, G_OPTION_ARG_NONE, &arguments->verbose, "Log each step of a call too",
         NULL},
        {"version", 0, 0, G_OPTION_ARG_NONE, &arguments->version, "Print the version and exit",
         NULL},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new("- the eCall controller");
    g_autoptr(GError) error = NULL;

    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, &argc, &argv, &error))
        g_printerr("ecalld: %s. See ecalld --help\n", error->message);
    else if (argc > 1)
        g_printerr("ecalld: unexpected argument %s. See ecalld --help\n", argv[1]);
    return !error && argc <= 1;
}

static void print_problems(const struct config *config)
{
    for (guint i = 0; i < config->problems->len; i++) {
        const struct config_problem *problem = config->problems->pdata[i];

        (void)fprintf(stderr, "%s\n", problem->text);
    }
}

static int check_config(const char *path, bool verbose)
{
    g_autoptr(Config) config = config_load(path);

    print_problems(config);
    if (verbose) {
        g_autofree char *description = config_describe(config);

        (void)fputs(description, stdout);
    }
    return config->worst >= CONFIG_MISTAKE ? EXIT_FAILURE : EXIT_SUCCESS;
}

static gboolean on_signal(int fd, GIOCondition condition, void *service)
{
    struct signalfd_siginfo signal;

    if (read(fd, &signal, sizeof(signal)) != sizeof(signal))
        return G_SOURCE_CONTINUE;
    if (signal.ssi_signo == SIGHUP) {
        supervisor_reloading();
        service_reload(service);
        supervisor_reloaded();
    } else {
        supervisor_stopping();
        g_main_loop_quit(loop);
    }
    return G_SOURCE_CONTINUE;
}

/* A proxy that libqmi or libmbim starts must obey SIGTERM, or the unit's restart waits for it. */
static void unblock_signals(void)
{
    sigset_t none;

    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

/* Before any thread starts, so that all of them inherit the mask. */
static int catch_signals(void)
{
    sigset_t set;

    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    sigemptyset(&set);
    sigaddset(&set, SIGHUP);
    sigaddset(&set, SIGINT);
    sigaddset(&set, SIGTERM);
    sigprocmask(SIG_BLOCK, &set, NULL);
    pthread_atfork(NULL, NULL, unblock_signals);
    return signalfd(-1, &set, SFD_NONBLOCK | SFD_CLOEXEC);
}

static int run(const struct paths *paths)
{
    g_autoptr(Config) config = config_load(paths->config);
    g_autoptr(GError) error = NULL;
    struct service *service;
    int signal_fd = catch_signals();

    if (config->worst == CONFIG_FATAL) {
        print_problems(config);
        return EXIT_FAILURE;
    }
    g_message("Version %s starts in %s mode", PACKAGE_VERSION,
              config->core.bench ? "bench" : "live");
    supervisor_init();
    service = service_new(paths, g_steal_pointer(&config), &error);
    if (!service) {
        g_printerr("ecalld: %s\n", error->message);
        return EXIT_FAILURE;
    }

    loop = g_main_loop_new(NULL, FALSE);
    g_unix_fd_add(signal_fd, G_IO_IN, on_signal, service);
    g_main_loop_run(loop);
    service_free(service);
    g_main_loop_unref(loop);
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    static struct arguments arguments;
    struct paths paths;

    if (!parse_arguments(argc, argv, &arguments))
        return EXIT_USAGE;
    if (arguments.version) {
        puts(PACKAGE_STRING);
        return EXIT_SUCCESS;
    }

    paths = (struct paths){
        .config = arguments.config ? arguments.config : DEFAULT_CONFIG,
        .state_dir = arguments.state_dir ? arguments.state_dir : DEFAULT_STATE_DIR,
        .plugin_dir = arguments.plugin_dir ? arguments.plugin_dir : DEFAULT_PLUGIN_DIR,
        .data_dir = arguments.data_dir ? arguments.data_dir : DEFAULT_DATA_DIR,
    };
    log_init(arguments.verbose);
    return arguments.check_config ? check_config(paths.config, arguments.verbose) : run(&paths);
}
