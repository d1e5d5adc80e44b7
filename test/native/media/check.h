// The macros of support/test.h, which is C only, for tests in C++.
#pragma once

extern "C" {
void test_register(const char *file, const char *name, void (*run)());
[[noreturn]] void test_fail(const char *file, int line, const char *text);
void test_check_between(const char *file, int line, const char *text, double value, double low,
                        double high);
void test_check_equal(const char *file, int line, const char *text, double value, double expected);
}

#define TEST(name)                                             \
  static void name();                                          \
  __attribute__((constructor)) static void register_##name() { \
    test_register(__FILE__, #name, name);                      \
  }                                                            \
  static void name()

#define CHECK(condition) ((condition) ? (void)0 : test_fail(__FILE__, __LINE__, #condition))
#define CHECK_BETWEEN(value, low, high) \
  test_check_between(__FILE__, __LINE__, #value, (double)(value), (double)(low), (double)(high))
#define CHECK_EQUAL(value, expected) \
  test_check_equal(__FILE__, __LINE__, #value, (double)(value), (double)(expected))
