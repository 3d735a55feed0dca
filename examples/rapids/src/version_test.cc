#include <gtest/gtest.h>
#include <lz4.h>

TEST(Lz4, IsTheOverriddenAndPatchedCopy) { EXPECT_STREQ(LZ4_versionString(), "1.9.4+patched"); }

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}
