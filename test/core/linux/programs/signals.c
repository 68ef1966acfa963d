#include "show.h"
#include <assert.h>
#include <fenv.h>
#include <setjmp.h>
#include <signal.h>

static sigjmp_buf escape;
static char other_stack[65536];

static void note(int signal) { printf("caught %d\n", signal); }
static void leave(int signal) { siglongjmp(escape, signal); }

static void inspect(int signal, siginfo_t *information, void *context) {
  char here;
  sigset_t blocked;
  sigprocmask(SIG_BLOCK, NULL, &blocked);
  printf("%d %d %d, from itself %d, blocked %d%d, was %d, on the other stack %d\n", signal, information->si_signo,
         information->si_code, information->si_pid == getpid(), sigismember(&blocked, signal), sigismember(&blocked, SIGHUP),
         sigismember(&((ucontext_t *)context)->uc_sigmask, SIGHUP), &here > other_stack && &here < other_stack + 65536);
  fesetround(FE_UPWARD);
}

int main(int count, char **arguments) {
  setvbuf(stdout, NULL, _IONBF, 0);
  signal(SIGUSR1, note);
  SHOW(raise(SIGUSR1));
  SHOW(kill(getpid(), 0));
  SHOW(kill(getpid(), 99));
  SHOW(signal(SIGKILL, note));
  signal(SIGTERM, SIG_IGN);
  SHOW(raise(SIGTERM) + raise(SIGCHLD));

  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, SIGUSR1);
  sigprocmask(SIG_BLOCK, &set, NULL);
  SHOW(raise(SIGUSR1) + raise(SIGUSR1));
  SHOW(sigpending(&set) + sigismember(&set, SIGUSR1));
  SHOW(sigprocmask(SIG_UNBLOCK, &set, NULL));

  struct sigaction action = {.sa_sigaction = inspect, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESETHAND};
  if (getenv("MASK")) sigaddset(&action.sa_mask, SIGHUP);
  SHOW(sigaltstack(&(stack_t){.ss_sp = other_stack, .ss_size = sizeof other_stack}, NULL));
  sigaction(SIGUSR2, &action, NULL);
  SHOW(kill(getpid(), SIGUSR2));
  SHOW(fegetround());
  SHOW(signal(SIGUSR2, leave) == SIG_DFL);
  if (!sigsetjmp(escape, 1)) raise(SIGUSR2);
  puts("escaped");

  const char *ending = count > 1 ? arguments[1] : "";
  if (!strcmp(ending, "abort")) signal(SIGABRT, note), abort();
  if (!strcmp(ending, "raise")) raise(SIGINT);
  assert(strcmp(ending, "assert"));
  _exit(9);
}
