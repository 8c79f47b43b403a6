#pragma once

// Compiles a function for AVX2 as well as plain x86-64, and picks one at start-up. Neither fuses multiplies
// with adds, so both give the same bits. The choice is made before a sanitizer's runtime is ready.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define NOWCASTD_VECTORISED __attribute__((target_clones("avx2", "default"), flatten))
#else
#define NOWCASTD_VECTORISED
#endif
