#pragma once

#include <openssl/evp.h>

#include <cstddef>
#include <memory>
#include <span>
#include <string>

namespace amarch::frontend {

/// SHA-256 of bytes that come in parts.
class Checksum {
 public:
  /// Of what `finish` returns.
  static constexpr std::size_t length = 64;

  Checksum();
  void add(std::span<const std::byte> bytes);
  /// In lower-case hexadecimal. Nothing may be added afterwards.
  std::string finish();

 private:
  std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context_;
};

std::string checksum(std::span<const std::byte> bytes);

}  // namespace amarch::frontend
