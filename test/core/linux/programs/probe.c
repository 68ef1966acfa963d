// Does what its arguments say, one command after another, and prints each result.
#include "show.h"
#include <dirent.h>
#include <locale.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/auxv.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/times.h>
#include <sys/utsname.h>
#include <time.h>

static char text[4096];
static void *volatile kept;

static int print_file(int file) {
  return file < 0 ? -1 : (printf("%.*s ", (int)read(file, text, sizeof text), text), close(file));
}

static int append(int file) { return file < 0 ? -1 : (write(file, "new", 3), close(file)); }

static int list(const char *path) {
  DIR *folder = opendir(path);
  struct stat status;
  for (struct dirent *entry; folder && (entry = readdir(folder));) {
    fstatat(dirfd(folder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW);
    printf("%s:%lu:%o:%ld:%ld ", entry->d_name, entry->d_ino, status.st_mode, status.st_size, status.st_mtime);
  }
  return folder ? 0 : -1;
}

static long nanoseconds(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec * 1000000000 + now.tv_nsec;
}

static int tell_time(void) {
  time_t now = time(NULL);
  sleep(3600);
  sem_t never;
  sem_init(&never, 0, 0);
  sem_timedwait(&never, &(struct timespec){now + 7200, 0});
  struct timeval later;
  struct rusage usage;
  struct tms ticks;
  gettimeofday(&later, NULL);
  getrusage(RUSAGE_SELF, &usage);
  setlocale(LC_ALL, "");
  printf("%.24s, %ld s, %ld ticks, ", ctime(&now), later.tv_sec - now, times(&ticks));
  return printf("busy %ld us %ld ns ", usage.ru_utime.tv_usec, nanoseconds(CLOCK_PROCESS_CPUTIME_ID)), 0;
}

static int tell_system(void) {
  struct utsname names;
  struct sysinfo system;
  uname(&names);
  sysinfo(&system);
  printf("%s %s, %lu MB, %d processor, ", names.sysname, names.machine, system.totalram * system.mem_unit >> 20, get_nprocs());
  return printf("%ld files, extensions %lx, %s ", sysconf(_SC_OPEN_MAX), getauxval(AT_HWCAP), getcwd(NULL, 0)), 0;
}

static int tell_random(void) {
  long called, device;
  getrandom(&called, 8, 0);
  read(open("/dev/urandom", O_RDONLY), &device, 8);
  return printf("%lx %lx %lx ", *(long *)getauxval(AT_RANDOM), called, device), 0;
}

__attribute__((noipa)) static long descend(long depth) {
  volatile char frame[200] = {1};
  return descend(depth + 1) + frame[0];
}

__attribute__((noipa)) static long huge_frame(void) {
  volatile char frame[100 << 20];
  return frame[0] = 1;
}

static long deadlock(void) {
  pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  return pthread_mutex_lock(&lock) + pthread_mutex_lock(&lock);
}

static long count_until_refused(int is_file, long megabytes) {
  long count = 0;
  while (is_file ? open(".", O_RDONLY) >= 0 : (kept = malloc(megabytes << 20)) != NULL) count++;
  return printf("%ld ", count), -1;
}

static long act(char ***rest) {
  const char *command = *(*rest)++;
  struct stat status;
  pthread_t thread;
#define IS(name) (strcmp(command, name) == 0)
#define NEXT (*(*rest)++)
  if (IS("read")) return print_file(open(NEXT, O_RDONLY));
  if (IS("real")) return print_file(realpath(NEXT, text) ? open(text, O_RDONLY) : -1);
  if (IS("write")) return append(open(NEXT, O_WRONLY | O_CREAT | O_APPEND, 0666));
  if (IS("open")) return open(NEXT, O_RDONLY);
  if (IS("flags")) return command = NEXT, open(NEXT, strtol(command, NULL, 0), 0666) < 0 ? -1 : 0;
  if (IS("at")) return command = NEXT, print_file(openat(atoi(command), NEXT, O_RDONLY));
  if (IS("entries")) return getdents64(atoi(NEXT), text, sizeof text);
  if (IS("stat")) return stat(NEXT, &status);
  if (IS("list")) return list(NEXT);
  if (IS("chdir")) return chdir(NEXT);
  if (IS("mkdir")) return mkdir(NEXT, 0777);
  if (IS("remove")) return remove(NEXT);
  if (IS("truncate")) return truncate(NEXT, 0);
  if (IS("chmod")) return chmod(NEXT, 0600);
  if (IS("fchmod")) return fchmod(open(NEXT, O_RDONLY), 0600);
  if (IS("rename")) return command = NEXT, rename(command, NEXT);
  if (IS("link")) return command = NEXT, link(command, NEXT);
  if (IS("symlink")) return command = NEXT, symlink(command, NEXT);
  if (IS("temporary")) return ftruncate(fileno(tmpfile()), atol(NEXT) << 20);
  if (IS("allocate")) return count_until_refused(0, atol(NEXT));
  if (IS("reallocate")) return (kept = realloc(kept, atol(NEXT) << 20)) ? 0 : -1;
  if (IS("free")) return free(kept), kept = NULL, 0;
  if (IS("brk")) return sbrk(atol(NEXT) << 20) == (void *)-1 ? -1 : 0;
  if (IS("hoard")) return count_until_refused(1, 0);
  if (IS("input")) return read(0, text, sizeof text);
  if (IS("time")) return tell_time();
  if (IS("system")) return tell_system();
  if (IS("random")) return tell_random();
  if (IS("recurse")) return descend(0);
  if (IS("frame")) return huge_frame();
  if (IS("deadlock")) return deadlock();
  if (IS("thread")) return pthread_create(&thread, NULL, (void *(*)(void *))descend, NULL);
  if (IS("fork")) return fork();
  if (IS("socket")) return socket(AF_UNIX, SOCK_STREAM, 0);
  if (IS("timer")) return syscall(107, 0, 0, 0);
  if (IS("pause")) return pause();
  abort();
}

int main(int count, char **arguments) {
  for (char **rest = arguments + 1; rest < arguments + count;) {
    long result = act(&rest);
    if (result == -1) puts(strerrorname_np(errno));
    else printf("%ld\n", result);
  }
}
