// Each test runs in a process of its own, and fails if it leaves any of our memory behind.
#ifndef TEST_SUPPORT_CHECK_H
#define TEST_SUPPORT_CHECK_H

#define TEST(name)                                                 \
  static void name(void);                                          \
  __attribute__((constructor)) static void register_##name(void) { \
    test_register(__FILE__, #name, name);                          \
  }                                                                \
  static void name(void)

#define CHECK(condition) ((condition) ? (void)0 : test_fail(__FILE__, __LINE__, #condition))
#define CHECK_BETWEEN(value, low, high) \
  test_check_between(__FILE__, __LINE__, #value, (double)(value), (double)(low), (double)(high))
#define CHECK_EQUAL(value, expected) \
  test_check_equal(__FILE__, __LINE__, #value, (double)(value), (double)(expected))

#ifdef __cplusplus
extern "C" {
#endif

void test_register(const char *file, const char *name, void (*run)(void));
__attribute__((noreturn)) void test_fail(const char *file, int line, const char *text);
void test_check_between(const char *file, int line, const char *text, double value, double low,
                        double high);
void test_check_equal(const char *file, int line, const char *text, double value, double expected);

#ifdef __cplusplus
}
#endif
#endif
