// For each library of the catalog, a program that calls it, and what that prints.

const C_HEADERS = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n";
const includes = (headers) => headers.map((name) => `#include <${name}>\n`).join("");
const c = (headers, body, before = "") => ({
  "main.c": `${C_HEADERS}${includes(headers)}${before}\nint main(int argc, char **argv) {\n${body}\nreturn 0;\n}\n`,
});
const cxx = (headers, body) => ({ "main.cpp": c(headers, body)["main.c"] });

/** `steps` packs `text` into `packed`, sets `size`, and unpacks that into `back`. */
const roundTrip = (headers, steps) => ({
  files: c(
    headers,
    `static unsigned char text[4000], packed[8000], back[4000];
    size_t size = sizeof packed, backSize = sizeof back;
    for (int i = 0; i < 4000; i++) text[i] = "crossway"[i % 8];
    ${steps}
    printf("%s and %s\\n", size < 400 ? "smaller" : "large", memcmp(text, back, 4000) ? "changed" : "the same");`,
  ),
  prints: "smaller and the same\n",
});

const fourier = (prefix) => ({
  files: c(
    ["fftw3.h"],
    `${prefix}_complex in[4] = {{1}, {2}, {3}, {4}}, out[4];
    ${prefix}_execute(${prefix}_plan_dft_1d(4, in, out, FFTW_FORWARD, FFTW_ESTIMATE));
    printf("%g %g%+gi\\n", out[0][0], out[1][0], out[1][1]);`,
  ),
  prints: "10 -2+2i\n",
});

/** Draws in a window of the driver that needs no display. */
const drawing = ({ header, hint, place = "", fill }) => ({
  files: c(
    [header],
    `SDL_SetHint(${hint}, "dummy");
    SDL_Init(SDL_INIT_VIDEO);
    SDL_Surface *surface = SDL_GetWindowSurface(SDL_CreateWindow("test", ${place}8, 8, 0));
    ${fill}(surface, 0, 0x123456);
    printf("%d wide, %x\\n", surface->w, ((unsigned *)surface->pixels)[9]);`,
  ),
  prints: "8 wide, 123456\n",
});

const FONT = [
  ...["STARTFONT 2.1", "FONT dot", "SIZE 8 75 75", "FONTBOUNDINGBOX 8 2 0 0", "CHARS 1", "STARTCHAR A", "ENCODING 65"],
  ...["SWIDTH 500 0", "DWIDTH 8 0", "BBX 8 2 0 0", "BITMAP", "A5", "3C", "ENDCHAR", "ENDFONT", ""],
].join("\n");

/**
 * `cmake` has, for each package that the recipe names, the targets to link. Generated code comes from `steps` in
 * build.yaml, and from what `generates` adds to a CMake target.
 */
export const PROGRAMS = {
  zlib: {
    ...roundTrip(
      ["zlib.h"],
      `uLongf length = size, backLength = backSize;
      compress(packed, &length, text, 4000);
      uncompress(back, &backLength, packed, size = length);
      gzFile file = gzopen("text.gz", "wb");
      gzwrite(file, back, 4000);
      gzclose(file);
      memset(back, 0, 4000);
      gzread(gzopen("text.gz", "rb"), back, 4000);`,
    ),
    cmake: { ZLIB: "ZLIB::ZLIB" },
  },
  sqlite3: {
    files: c(
      ["sqlite3.h"],
      `sqlite3 *db;
      sqlite3_stmt *query;
      remove("notes.db");
      sqlite3_open("notes.db", &db);
      sqlite3_exec(db, "create virtual table t using fts5(a); insert into t values ('red fox'), ('hen')", 0, 0, 0);
      sqlite3_close(db);
      sqlite3_open("notes.db", &db);
      sqlite3_prepare_v2(db, "select a || ' ' || sqrt(2.25) from t where t match 'fox'", -1, &query, 0);
      puts(sqlite3_step(query) == SQLITE_ROW ? (const char *)sqlite3_column_text(query, 0) : sqlite3_errmsg(db));`,
    ),
    prints: "red fox 1.5\n",
    cmake: { SQLite3: "SQLite::SQLite3", "unofficial-sqlite3": "unofficial::sqlite3::sqlite3" },
  },
  googletest: {
    files: {
      "main.cpp": `#include <gmock/gmock.h>
        TEST(Text, Matches) { EXPECT_THAT("crossway", testing::EndsWith("way")); }
        int main(int argc, char **argv) { testing::InitGoogleMock(&argc, argv); return RUN_ALL_TESTS(); }`,
    },
    prints: "[  PASSED  ] 1 test.",
    cmake: { GTest: "GTest::gmock" },
  },
  cmocka: {
    files: c(
      ["stdarg.h", "stddef.h", "stdint.h", "setjmp.h", "cmocka.h"],
      `const struct CMUnitTest tests[] = {cmocka_unit_test(mocks), cmocka_unit_test(fails)};
      printf("%d failed\\n", cmocka_run_group_tests(tests, NULL, NULL));`,
      `static int answer(void) { return (int)mock(); }
      static void mocks(void **state) { will_return(answer, 42); assert_int_equal(answer(), 42); }
      static void fails(void **state) { assert_int_equal(1, 2); }`,
    ),
    prints: "1 failed\n",
    cmake: { cmocka: "cmocka::cmocka" },
  },
  catch2: {
    files: {
      "main.cpp": `#include <catch2/catch_session.hpp>
        #include <catch2/catch_test_macros.hpp>
        TEST_CASE("sums") { REQUIRE(6 * 7 == 42); }
        int main(int argc, char **argv) { return Catch::Session().run(argc, argv); }`,
    },
    prints: "(1 assertion in 1 test case)",
    cmake: { Catch2: "Catch2::Catch2" },
  },
  fmt: {
    files: cxx(["fmt/core.h"], 'fmt::print("{:*>6.2f} {:#x}\\n", 3.14159, 255);'),
    prints: "**3.14 0xff\n",
    cmake: { fmt: "fmt::fmt" },
  },
  spdlog: {
    files: cxx(["spdlog/spdlog.h"], 'spdlog::set_pattern("%l: %v");\nspdlog::warn("{:03} left", 7);'),
    prints: "warning: 007 left\n",
    cmake: { spdlog: "spdlog::spdlog" },
  },
  libogg: {
    files: c(
      ["ogg/ogg.h"],
      `ogg_stream_state stream;
      ogg_packet packet = {(unsigned char *)"hello", 5, 1, 0, 0, 0};
      ogg_page page;
      ogg_stream_init(&stream, 77);
      ogg_stream_packetin(&stream, &packet);
      ogg_stream_flush(&stream, &page);
      printf("%.4s %d %.5s\\n", (char *)page.header, ogg_page_serialno(&page), (char *)page.body);`,
    ),
    prints: "OggS 77 hello\n",
    cmake: { Ogg: "Ogg::ogg" },
  },
  libpng: {
    ...roundTrip(
      ["png.h"],
      `png_image image = {0, PNG_IMAGE_VERSION, 80, 50, PNG_FORMAT_GRAY}, read = {0, PNG_IMAGE_VERSION};
      png_image_write_to_memory(&image, packed, &size, 0, text, 0, 0);
      png_image_begin_read_from_memory(&read, packed, size);
      png_image_finish_read(&read, 0, back, 0, 0);`,
    ),
    cmake: { PNG: "PNG::PNG" },
  },
  xz: {
    ...roundTrip(
      ["lzma.h"],
      `uint64_t limit = UINT64_MAX;
      size_t from = 0, to = size = 0;
      if (lzma_easy_buffer_encode(1, LZMA_CHECK_CRC64, 0, text, 4000, packed, &size, 8000)) return 1;
      if (lzma_stream_buffer_decode(&limit, 0, 0, packed, &from, size, back, &to, backSize)) return 2;`,
    ),
    cmake: { LibLZMA: "LibLZMA::LibLZMA" },
  },
  lz4: {
    ...roundTrip(
      ["lz4.h"],
      `size = LZ4_compress_default((char *)text, (char *)packed, 4000, 8000);
      LZ4_decompress_safe((char *)packed, (char *)back, size, backSize);`,
    ),
    cmake: { lz4: "LZ4::lz4_static" },
  },
  zstd: {
    ...roundTrip(
      ["zstd.h"],
      "size = ZSTD_compress(packed, size, text, 4000, 3);\nZSTD_decompress(back, backSize, packed, size);",
    ),
    cmake: { zstd: "zstd::libzstd" },
  },
  brotli: {
    ...roundTrip(
      ["brotli/encode.h", "brotli/decode.h"],
      `BrotliEncoderCompress(11, 22, BROTLI_MODE_TEXT, 4000, text, &size, packed);
      BrotliDecoderDecompress(size, packed, &backSize, back);`,
    ),
    cmake: {},
  },
  bzip2: {
    ...roundTrip(
      ["bzlib.h"],
      `unsigned length = size, backLength = backSize;
      BZ2_bzBuffToBuffCompress((char *)packed, &length, (char *)text, 4000, 1, 0, 0);
      BZ2_bzBuffToBuffDecompress((char *)back, &backLength, (char *)packed, size = length, 0, 0);`,
    ),
    cmake: { BZip2: "BZip2::BZip2" },
  },
  "nlohmann-json": {
    files: cxx(["nlohmann/json.hpp"], 'puts(nlohmann::json::parse(R"({"a": [1, 2.50]})")["a"].dump().c_str());'),
    prints: "[1,2.5]\n",
    cmake: { nlohmann_json: "nlohmann_json::nlohmann_json" },
  },
  "yaml-cpp": {
    files: cxx(["yaml-cpp/yaml.h"], 'printf("%d\\n", YAML::Load("a: [1, 0x2a]")["a"][1].as<int>());'),
    prints: "42\n",
    cmake: { "yaml-cpp": "yaml-cpp::yaml-cpp" },
  },
  libuv: {
    files: c(
      ["uv.h"],
      "uv_work_t request;\nuv_queue_work(uv_default_loop(), &request, work, done);\nuv_run(uv_default_loop(), UV_RUN_DEFAULT);",
      `static void work(uv_work_t *request) { request->data = "worked"; }
      static void done(uv_work_t *request, int status) { printf("%s %d\\n", (char *)request->data, status); }`,
    ),
    prints: "worked 0\n",
    cmake: { libuv: "libuv::uv_a" },
  },
  pcre2: {
    files: c(
      [],
      `int error;
      PCRE2_SIZE at;
      pcre2_code *code = pcre2_compile((PCRE2_SPTR) "(?<=x)\\\\d+", PCRE2_ZERO_TERMINATED, PCRE2_UTF, &error, &at, 0);
      pcre2_match_data *match = pcre2_match_data_create(1, 0);
      pcre2_match(code, (PCRE2_SPTR) "12 x345", 7, 0, 0, match, 0);
      printf("%d\\n", (int)*pcre2_get_ovector_pointer(match));`,
      "#define PCRE2_CODE_UNIT_WIDTH 8\n#include <pcre2.h>",
    ),
    prints: "4\n",
    cmake: { PCRE2: "PCRE2::8BIT" },
    components: "8BIT",
  },
  "libjpeg-turbo": {
    files: c(
      ["jpeglib.h"],
      `struct jpeg_compress_struct out;
      struct jpeg_decompress_struct in;
      struct jpeg_error_mgr errors;
      unsigned char *packed = 0, row[8], *rows = row;
      unsigned long size = 0;
      out.err = in.err = jpeg_std_error(&errors);
      jpeg_create_compress(&out);
      jpeg_mem_dest(&out, &packed, &size);
      out.image_width = 8, out.image_height = out.input_components = 1, out.in_color_space = JCS_GRAYSCALE;
      jpeg_set_defaults(&out);
      jpeg_start_compress(&out, TRUE);
      memset(row, 200, 8);
      jpeg_write_scanlines(&out, &rows, 1);
      jpeg_finish_compress(&out);
      memset(row, 0, 8);
      jpeg_create_decompress(&in);
      jpeg_mem_src(&in, packed, size);
      jpeg_read_header(&in, TRUE);
      jpeg_start_decompress(&in);
      jpeg_read_scanlines(&in, &rows, 1);
      printf("%s %d\\n", (char *)packed + 6, row[3]);`,
    ),
    prints: "JFIF 200\n",
    cmake: { JPEG: "JPEG::JPEG", "libjpeg-turbo": "libjpeg-turbo::jpeg-static" },
  },
  freetype: {
    files: c(
      ["ft2build.h", "freetype/freetype.h"],
      `static const char font[] = ${JSON.stringify(FONT)};
      FT_Library library;
      FT_Face face;
      if (FT_Init_FreeType(&library) || FT_New_Memory_Face(library, (FT_Byte *)font, sizeof font - 1, 0, &face)) return 1;
      if (FT_Select_Size(face, 0) || FT_Load_Glyph(face, 1, FT_LOAD_RENDER)) return 2;
      printf("%d rows, %x\\n", face->glyph->bitmap.rows, face->glyph->bitmap.buffer[0]);`,
    ),
    prints: "2 rows, a5\n",
    cmake: { Freetype: "Freetype::Freetype" },
  },
  libxml2: {
    files: c(
      ["libxml/parser.h", "libxml/xpath.h"],
      `xmlDocPtr document = xmlReadDoc(BAD_CAST "<a><b n='40'/><b n='2'/></a>", 0, 0, 0);
      printf("%g\\n", xmlXPathEval(BAD_CAST "sum(//@n)", xmlXPathNewContext(document))->floatval);
      xmlFree(xmlStrdup(BAD_CAST "a variable, which a DLL would export"));`,
    ),
    prints: "42\n",
    cmake: { LibXml2: "LibXml2::LibXml2" },
  },
  expat: {
    files: c(
      ["expat.h"],
      `XML_Parser parser = XML_ParserCreate(0);
      XML_SetStartElementHandler(parser, start);
      XML_Parse(parser, "<a n='&lt;1'/>", 14, 1);`,
      'static void start(void *data, const char *name, const char **pairs) { printf("%s %s\\n", name, pairs[1]); }',
    ),
    prints: "a <1\n",
    cmake: { EXPAT: "EXPAT::EXPAT" },
  },
  mbedtls: {
    files: c(
      ["mbedtls/sha256.h", "mbedtls/ssl.h", "psa/crypto.h"],
      `unsigned char sum[32];
      mbedtls_ssl_config config;
      mbedtls_ssl_config_init(&config);
      if (psa_crypto_init() || mbedtls_ssl_config_defaults(&config, MBEDTLS_SSL_IS_CLIENT, 0, 0)) return 1;
      mbedtls_sha256((const unsigned char *)"abc", 3, sum, 0);
      printf("%02x%02x%02x%02x\\n", sum[0], sum[1], sum[2], sum[3]);`,
    ),
    prints: "ba7816bf\n",
    cmake: { MbedTLS: "MbedTLS::mbedtls" },
  },
  curl: {
    files: c(
      ["curl/curl.h"],
      `// Wine has no Schannel without the host's GnuTLS.
      curl_global_sslset(CURLSSLBACKEND_MBEDTLS, 0, 0);
      CURL *curl = curl_easy_init();
      curl_easy_setopt(curl, CURLOPT_URL, argv[1]);
      curl_easy_setopt(curl, CURLOPT_PROXY, "");
      curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "gzip");
      if (curl_easy_perform(curl) == CURLE_OK) return 1;
      curl_easy_setopt(curl, CURLOPT_CAINFO, "certificate.pem");
      printf(": %s\\n", curl_easy_strerror(curl_easy_perform(curl)));`,
    ),
    needsServer: true,
    prints: "over TLS: No error\n",
    cmake: { CURL: "CURL::libcurl" },
  },
  openssl: {
    files: c(
      ["openssl/ssl.h"],
      `SSL_CTX *context = SSL_CTX_new(TLS_client_method());
      SSL_CTX_set_verify(context, SSL_VERIFY_PEER, 0);
      SSL_CTX_load_verify_locations(context, "certificate.pem", 0);
      BIO *connection = BIO_new_ssl_connect(context);
      char line[13] = "";
      BIO_set_conn_hostname(connection, "127.0.0.1");
      BIO_set_conn_port(connection, strtok(strrchr(argv[1], ':'), ":/"));
      BIO_puts(connection, "GET / HTTP/1.0\\r\\n\\r\\n");
      BIO_read(connection, line, 12);
      puts(line);`,
    ),
    needsServer: true,
    prints: "HTTP/1.1 200\n",
    cmake: { OpenSSL: "OpenSSL::SSL" },
  },
  sdl2: {
    ...drawing({ header: "SDL.h", hint: "SDL_HINT_VIDEODRIVER", place: "0, 0, ", fill: "SDL_FillRect" }),
    cmake: { SDL2: "SDL2::SDL2main SDL2::SDL2" },
  },
  abseil: {
    files: cxx(
      ["absl/container/flat_hash_map.h", "absl/strings/str_format.h", "absl/strings/str_split.h", "absl/time/time.h"],
      `absl::flat_hash_map<std::string, int> counts;
      for (auto word : absl::StrSplit("a,b,a", ',')) counts[word]++;
      absl::PrintF("%d %s\\n", counts["a"], absl::FormatDuration(absl::Seconds(90)));`,
    ),
    prints: "2 1m30s\n",
    cmake: { absl: "absl::flat_hash_map absl::str_format absl::strings absl::time" },
  },
  protobuf: {
    files: {
      "note.proto": `syntax = "proto3";
        import "google/protobuf/duration.proto";
        message Note { string text = 1; google.protobuf.Duration age = 2; }`,
      ...cxx(
        ["note.pb.h"],
        `Note sent, received;
        sent.set_text("hi");
        sent.mutable_age()->set_seconds(300);
        received.ParseFromString(sent.SerializeAsString());
        puts(received.ShortDebugString().c_str());`,
      ),
    },
    steps: `{ note: { run: [protoc, "--cpp_out={outDir}", "{in}"], inputs: [note.proto], outputs: [note.pb.cc, note.pb.h] } }`,
    generates: (
      name,
    ) => `protobuf_generate(TARGET ${name} PROTOS note.proto PROTOC_OUT_DIR \${CMAKE_BINARY_DIR}/${name}-gen)
      file(MAKE_DIRECTORY \${CMAKE_BINARY_DIR}/${name}-gen)
      target_include_directories(${name} PRIVATE \${CMAKE_BINARY_DIR}/${name}-gen)`,
    prints: 'text: "hi" age { seconds: 300 }\n',
    cmake: { Protobuf: "protobuf::libprotobuf" },
  },
  sdl3: {
    ...drawing({ header: "SDL3/SDL.h", hint: "SDL_HINT_VIDEO_DRIVER", fill: "SDL_FillSurfaceRect" }),
    cmake: { SDL3: "SDL3::SDL3" },
  },
  iconv: {
    files: c(
      ["iconv.h"],
      `char latin[] = "caf\\xe9", utf8[8] = "", *in = latin, *out = utf8;
      size_t inLeft = 4, outLeft = 7;
      iconv(iconv_open("UTF-8", "ISO-8859-1"), &in, &inLeft, &out, &outLeft);
      puts(utf8);`,
    ),
    prints: "café\n",
    cmake: { Iconv: "Iconv::Iconv" },
  },
  fftw3: { ...fourier("fftw"), cmake: { FFTW3: "FFTW3::fftw3" } },
  fftw3f: { ...fourier("fftwf"), cmake: { FFTW3f: "FFTW3::fftw3f" } },
};
