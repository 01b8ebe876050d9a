// PNG through libpng. A pixel's value is its grey level as stored, with no gamma applied; colour
// becomes luma, and what is transparent lies over white, as on paper.
#include <png.h>

#include <array>
#include <cmath>
#include <csetjmp>
#include <cstdio>
#include <cstring>
#include <new>
#include <string>

#include "readers.hpp"
#include "values.hpp"

namespace amarch::formats {
namespace {

class Decoder {
 public:
  Decoder(const InputFile& file, std::string_view contents)
      : png(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning)),
        info(png_create_info_struct(png)),
        file_(file),
        rest_(contents) {
    if (info == nullptr) throw std::bad_alloc();
    png_set_read_fn(png, this, on_read);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() { png_destroy_read_struct(&png, &info, nullptr); }

  /// libpng leaves by longjmp on an error, so `calls` must own nothing that has a destructor.
  void guarded(const auto& calls) {
    if (setjmp(png_jmpbuf(png)) != 0) file_.fail("a damaged PNG image: {}", error_.data());
    calls();
  }

  png_structp png;
  png_infop info;

 private:
  static void on_error(png_structp failed, png_const_charp message) {
    auto& error = static_cast<Decoder*>(png_get_error_ptr(failed))->error_;
    std::snprintf(error.data(), error.size(), "%s", message);
    png_longjmp(failed, 1);
  }

  static void on_warning(png_structp /*unused*/, png_const_charp /*message*/) {}

  static void on_read(png_structp reading, png_bytep bytes, std::size_t length) {
    std::string_view& rest = static_cast<Decoder*>(png_get_io_ptr(reading))->rest_;
    if (rest.size() < length) png_error(reading, "it is truncated");
    std::memcpy(bytes, rest.data(), length);
    rest.remove_prefix(length);
  }

  const InputFile& file_;
  std::string_view rest_;
  std::array<char, 128> error_ = {};
};

/// Grey or red, green and blue, perhaps with alpha.
struct Pixel {
  [[nodiscard]] std::uint64_t channel(std::size_t index) const {
    return channel_size == 1 ? bytes[index] : load<std::uint16_t>(bytes + 2 * index, true);
  }
  [[nodiscard]] std::uint64_t white() const { return channel_size == 1 ? 255 : 65535; }
  [[nodiscard]] std::uint64_t alpha() const {
    return channels % 2 == 0 ? channel(channels - 1) : white();
  }

  const png_byte* bytes;
  std::size_t channels;
  std::size_t channel_size;
};

float grey_level(const Pixel& pixel) {
  std::uint64_t grey = pixel.channel(0);
  // The weights of ITU-R BT.601, in 65536ths.
  if (pixel.channels >= 3)
    grey = (19595 * grey + 38470 * pixel.channel(1) + 7471 * pixel.channel(2) + 32768) >> 16U;
  const std::uint64_t white = pixel.white();
  grey = white - ((white - grey) * pixel.alpha() + white / 2) / white;
  return static_cast<float>(grey);
}

float opaque_grey_level(const Pixel& pixel) {
  return pixel.alpha() == pixel.white() ? grey_level(pixel) : NAN;
}

StoredArray decode_png(InputFile& file, const ReadOptions& options,
                       float (*value_of)(const Pixel&)) {
  if (file.peek(png_magic.size()) != png_magic) file.fail("not a PNG image");
  const std::string contents = file.take_rest();
  Decoder decoder(file, contents);
  png_structp png = decoder.png;
  png_infop info = decoder.info;
  // Text and colour profiles are not needed, and may claim any size.
  decoder.guarded([&] {
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_read_info(png, info);
  });
  const Shape shape = {png_get_image_height(png, info), png_get_image_width(png, info)};
  const auto rows = static_cast<std::size_t>(shape[0]);

  constexpr double best_compression = 1032;
  const double unpacked =
      static_cast<double>(png_get_rowbytes(png, info)) * static_cast<double>(rows);
  if (unpacked > best_compression * static_cast<double>(contents.size()))
    file.fail("truncated: {} bytes cannot hold {} pixels", contents.size(), shape_text(shape));

  const Element element = {'u', png_get_bit_depth(png, info) == 16 ? 2U : 1U};
  constexpr double most_channels = 4;
  Array array =
      allocate(file, shape, element, options,
               most_channels * static_cast<double>(stored_size(file, shape, element.size)));
  int passes = 0;
  decoder.guarded([&] {
    png_set_expand(png);
    passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
  });
  const std::size_t row_size = png_get_rowbytes(png, info);
  Buffer<png_byte> pixels(rows * row_size);
  for (int pass = 0; pass < passes; ++pass) {
    for (std::size_t row = 0; row < rows; ++row)
      decoder.guarded([&] { png_read_row(png, &pixels[row * row_size], nullptr); });
  }
  decoder.guarded([&] { png_read_end(png, nullptr); });

  const std::size_t channels = png_get_channels(png, info);
  const png_byte* pixel = pixels.data();
  for (float& level : std::get<Buffer<float>>(array.data)) {
    level = value_of({pixel, channels, element.size});
    pixel += channels * element.size;
  }
  return {std::move(array), element.name()};
}

}  // namespace

StoredArray read_png(InputFile& file, const ReadOptions& options) {
  return decode_png(file, options, grey_level);
}

Shades read_png_shades(InputFile& file, const ReadOptions& options) {
  StoredArray image = decode_png(file, options, opaque_grey_level);
  const double white = image.type == "uint8" ? 255 : 65535;
  return {std::move(image), white};
}

}  // namespace amarch::formats
