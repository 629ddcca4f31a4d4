/* A stand-in for NVIDIA's driver, for tests. Device memory is host memory, and a module's PTX is translated to C.
   It checks that a context is bound, that parameters have the size that the PTX declares, and that all the threads of
   a block meet at each barrier. It tests neither NVIDIA's compiler nor real concurrency. */
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { OK = 0, INVALID_VALUE = 1, OUT_OF_MEMORY = 2, NO_CONTEXT = 201, INVALID_PTX = 218, TIME_OUT = 702,
       LAUNCH_FAILED = 719, DRIVER_MISMATCH = 803 };
enum { MOST_THREADS = 128, WARP = 4, MOST_BUFFERS = 256, MOST_MODULES = 16 };
static const size_t TOTAL_BYTES = 8000000000, FREE_BYTES = 2000000000;

typedef struct { int error; } Context;
typedef struct { void *start; size_t bytes; Context *owner; } Buffer;
typedef struct { int (*run)(void *, const void *, const unsigned *); size_t threadBytes, parameterBytes; } Module;

static __thread Context *bound;
static Buffer buffers[MOST_BUFFERS];
static struct { char *ptx; Module module; } translated[MOST_MODULES];
static int plannedError, callsBeforeError, modulesLoaded;

/* As on a real card, a time-out makes every later call of the process fail, in a new context too. */
static int fatalError;

#define NEEDS_CONTEXT if (!bound || fatalError || bound->error) return !bound ? NO_CONTEXT : fatalError ?: bound->error

/* Makes one later call fail: an allocation, a launch, a module or cuInit, according to the error. */
void standInFail(int error, int afterCalls) { plannedError = error; callsBeforeError = afterCalls; }

/* Stands for a restart of the process. */
void standInRestart(void) { fatalError = 0; }

int standInModulesLoaded(void) { return modulesLoaded; }

int64_t standInBytesInUse(void) {
  int64_t total = 0;
  for (int i = 0; i < MOST_BUFFERS; i++) total += buffers[i].bytes;
  return total;
}

static int isDue(int error) {
  if (plannedError != error || callsBeforeError-- > 0) return 0;
  plannedError = 0;
  return 1;
}

static void release(Buffer *buffer) { free(buffer->start); *buffer = (Buffer){0}; }

int cuInit(unsigned flags) { return isDue(DRIVER_MISMATCH) ? DRIVER_MISMATCH : OK; }
int cuDriverGetVersion(int *version) { *version = 12040; return OK; }
int cuDeviceGetCount(int *count) { *count = 1; return OK; }
int cuDeviceGet(int *device, int index) { *device = index; return OK; }
int cuDeviceGetName(char *name, int length, int device) { snprintf(name, length, "Stand-in GPU"); return OK; }
int cuDeviceTotalMem_v2(size_t *bytes, int device) { *bytes = TOTAL_BYTES; return OK; }

int cuGetErrorString(int error, const char **text) {
  *text = error == DRIVER_MISMATCH ? "system driver mismatch" : "stand-in error";
  return OK;
}

int cuDeviceGetAttribute(int *value, int attribute, int device) {
  switch (attribute) {
    case 1: case 2: case 3: case 4: *value = MOST_THREADS; break; /* threads of a block */
    case 8: *value = 49152; break; /* bytes of its shared memory */
    case 10: *value = WARP; break; /* a small warp makes small blocks, which are quicker to run here */
    case 5: case 6: case 7: *value = 65535; break; /* blocks of a grid */
    case 16: *value = 2; break; /* multiprocessors */
    case 39: *value = 1024; break; /* threads of each */
    case 75: *value = 8; break; /* compute capability 8.0 */
    default: *value = 0;
  }
  return OK;
}

int cuCtxCreate_v2(Context **context, unsigned flags, int device) {
  if (fatalError) return fatalError;
  *context = bound = calloc(1, sizeof(Context));
  return OK;
}

int cuCtxDestroy_v2(Context *context) {
  for (int i = 0; i < MOST_BUFFERS; i++)
    if (buffers[i].owner == context) release(buffers + i);
  context->error = NO_CONTEXT;
  return OK;
}

int cuCtxSetCurrent(Context *context) { bound = context; return OK; }
int cuCtxSynchronize(void) { NEEDS_CONTEXT; return OK; }
int cuStreamSynchronize(void *stream) { NEEDS_CONTEXT; return OK; }
int cuStreamDestroy_v2(void *stream) { NEEDS_CONTEXT; return OK; }
int cuCtxGetCacheConfig(int *config) { *config = 0; return OK; }
int cuCtxGetSharedMemConfig(int *config) { *config = 0; return OK; }

int cuMemGetInfo_v2(size_t *unused, size_t *total) {
  NEEDS_CONTEXT;
  *unused = FREE_BYTES - standInBytesInUse();
  *total = TOTAL_BYTES;
  return OK;
}

/* New memory is filled with NaN, so that nothing can count on zeros. */
int cuMemAlloc_v2(void **start, size_t bytes) {
  NEEDS_CONTEXT;
  Buffer *buffer = buffers;
  while (buffer < buffers + MOST_BUFFERS && buffer->start) buffer++;
  if (buffer == buffers + MOST_BUFFERS || standInBytesInUse() + bytes > FREE_BYTES || isDue(OUT_OF_MEMORY))
    return OUT_OF_MEMORY;
  *start = memset(malloc(bytes), 0xff, bytes);
  *buffer = (Buffer){*start, bytes, bound};
  return OK;
}

int cuMemFree_v2(void *start) {
  NEEDS_CONTEXT;
  for (int i = 0; i < MOST_BUFFERS; i++)
    if (buffers[i].start == start) { release(buffers + i); return OK; }
  return INVALID_VALUE;
}

int cuMemcpyAsync(void *to, const void *from, size_t bytes, void *stream) {
  NEEDS_CONTEXT;
  memcpy(to, from, bytes);
  return OK;
}

static int translate(const char *ptx, Module *module) {
  char path[] = "/tmp/qpt-ptx-XXXXXX", command[1024];
  close(mkstemp(path));
  snprintf(command, sizeof command, "python3 '%s' | gcc -O1 -w -shared -fPIC -x c - -lm -o %s", TRANSLATOR, path);
  FILE *translator = popen(command, "w");
  fputs(ptx, translator);
  void *library = pclose(translator) == 0 ? dlopen(path, RTLD_NOW) : NULL;
  unlink(path);
  if (!library || !dlsym(library, "run")) return INVALID_PTX;
  *module = (Module){dlsym(library, "run"), *(size_t *)dlsym(library, "threadBytes"),
                     *(size_t *)dlsym(library, "parameterBytes")};
  return OK;
}

/* ILGPU's first option is the buffer for the log of errors. Like a real driver, this one caches what it compiles. */
int cuModuleLoadDataEx(Module **module, const char *ptx, unsigned count, void *options, char **values) {
  NEEDS_CONTEXT;
  if (isDue(INVALID_PTX)) {
    memcpy(values[0], "ptxas line 7; error: as was asked for\0left over", 48);
    return INVALID_PTX;
  }
  int place = 0;
  while (place < MOST_MODULES - 1 && translated[place].ptx && strcmp(translated[place].ptx, ptx)) place++;
  if (!translated[place].ptx || strcmp(translated[place].ptx, ptx)) {
    if (translate(ptx, &translated[place].module)) return INVALID_PTX;
    translated[place].ptx = strdup(ptx);
  }
  *module = memcpy(malloc(sizeof(Module)), &translated[place].module, sizeof(Module));
  modulesLoaded++;
  return OK;
}

int cuModuleGetFunction(Module **function, Module *module, const char *name) { *function = module; return OK; }
int cuModuleUnload(Module *module) { NEEDS_CONTEXT; free(module); return OK; }

/* Each thread runs to its next barrier in turn, last first, so that a missing barrier gives a wrong answer. */
static int runBlock(Module *kernel, char *threads, unsigned size, const void *parameters, unsigned x, unsigned y) {
  for (unsigned thread = 0; thread < size; thread++) *(int *)(threads + thread * kernel->threadBytes) = 0;
  for (int barrier = 1; barrier > 0;) {
    for (unsigned thread = size; thread-- > 0;) {
      int reached = kernel->run(threads + thread * kernel->threadBytes, parameters, (unsigned[]){thread, size, x, y});
      if (reached < 0 || (thread < size - 1 && reached != barrier)) return LAUNCH_FAILED;
      barrier = reached;
    }
  }
  return OK;
}

int cuLaunchKernel(Module *kernel, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned size, unsigned sizeY,
                   unsigned sizeZ, unsigned sharedBytes, void *stream, void **separate, void **packed) {
  NEEDS_CONTEXT;
  if (!packed || *(size_t *)packed[3] != kernel->parameterBytes || size > MOST_THREADS || gridZ * sizeY * sizeZ != 1)
    return INVALID_VALUE;
  if (isDue(TIME_OUT)) { fatalError = TIME_OUT; return OK; }

  char *threads = malloc(size * kernel->threadBytes);
  for (unsigned block = gridX * gridY; block-- > 0 && !bound->error;)
    bound->error = runBlock(kernel, threads, size, packed[1], block % gridX, block / gridX);
  free(threads);
  return OK;
}
