// SPDX-License-Identifier: GPL-3.0-or-later
#include "callback.h"

#include <gnuradio/wnc/core/fec/word.h>
#include <gnuradio/wnc/core/link/scheme.h>

namespace gr::wnc::bindings {

// A scheme whose codec is a user's Python. Its words' checks and scramblers stay here.
namespace {

using namespace core;
using namespace py::literals;

constexpr BitField one_bit{ 0, 1 };

/// `make(symbols, by_header)` gives an object with `word_bytes`, `send`, `forward` and `deliver`.
/// For a length that only a header has asked for, and that the user's code refuses, `word_bytes` is
/// 0.
class CodecBook final : public Book
{
public:
    CodecBook(const py::object& make, uint64_t fingerprint)
        : d_make(make), d_fingerprint(fingerprint)
    {
    }

    uint64_t fingerprint() const override { return d_fingerprint; }

    std::pair<Callback, uint32_t> codec_and_word_bytes(int symbols, bool by_header) const
    {
        return d_make([&](const py::object& make) {
            const py::object codec = make(symbols, by_header);
            return std::pair(Callback(codec), codec.attr("word_bytes").cast<uint32_t>());
        });
    }

private:
    std::shared_ptr<Book> copy() const override { return std::make_shared<CodecBook>(*this); }

    Callback d_make;
    uint64_t d_fingerprint;
};

/// The symbols, the channels of the senders that are heard, and the noise.
py::object to_tuple(const Reception* reception)
{
    if (reception == nullptr)
        return py::none();
    const Observation seen = reception->observation();
    py::list channels;
    for (const Complex* channel : { seen.h_a, seen.h_b }) {
        if (channel != nullptr)
            channels.append(to_array(channel, seen.count));
    }
    return py::make_tuple(to_array(seen.y, seen.count), channels, seen.noise);
}

class PythonCodec final : public Codec
{
public:
    PythonCodec(const Plan& plan, Callback codec) : Codec(plan, nullptr), d_codec(std::move(codec))
    {
    }

    Samples source_symbols(Role role, const Bytes& labels) const override
    {
        return d_codec([&](const py::object& codec) {
            return returned<Complex>(codec.attr("send")(index(role), to_array(labels)),
                                     plan().cells());
        });
    }

    Forward forward(uint16_t /*round*/, Reception& collision) override
    {
        return d_codec([&](const py::object& codec) {
            const py::object symbols = codec.attr("forward")(to_tuple(&collision));
            return symbols.is_none()
                       ? Forward{ Samples(plan().cells()) }
                       : Forward{ returned<Complex>(symbols, plan().cells()), streams::all };
        });
    }

    Delivery deliver(Role flow, const Header& header, Reception& from_relay,
                     SideInformation side) override
    {
        if (!streams::carry(header.passed, flow))
            return { Fate::lost_at_relay, {} };
        const Bytes sent =
            side.sent != nullptr ? encode(other(flow), header.round, side.sent->data()) : Bytes();
        const Bytes bits = d_codec([&](const py::object& codec) {
            const py::object found =
                codec.attr("deliver")(index(flow), to_tuple(&from_relay),
                                      to_tuple(sent.empty() ? side.overheard : nullptr),
                                      sent.empty() ? py::object(py::none()) : to_array(sent));
            return found.is_none() ? Bytes() : returned<uint8_t>(found, plan().labels(flow));
        });
        const std::optional<Bytes> frame =
            bits.empty() ? std::nullopt : open(flow, header.round, bits);
        if (frame)
            return { Fate::delivered, *frame };
        const bool knows_other = side.sent != nullptr || side.overheard != nullptr;
        return { knows_other ? Fate::lost_on_broadcast : Fate::lost_on_side_link,
                 peek(flow, header.round, bits) };
    }

private:
    Callback d_codec;
};

/// The mode's bits are the bytes of a word, and below them some of the book's fingerprint.
class PythonScheme final : public Scheme
{
public:
    PythonScheme() : Scheme("python", 63, prerotates | overhears) {}

    Format format(const Choice& /*choice*/, int symbols, const SharedBook& book) const override
    {
        const auto* own = dynamic_cast<const CodecBook*>(book.get());
        if (own == nullptr)
            throw std::invalid_argument("this scheme needs its codec");
        return { number(), 0, mode_of(*own, own->codec_and_word_bytes(symbols, false).second),
                 symbols };
    }

    std::optional<Plan> plan(const Format& format) const override
    {
        const size_t bits = 8 * size_t{ format.mode >> fingerprint_bits };
        const size_t cells = payload_cells(format.symbols);
        if (bits == 0 || bits > 8 * cells)
            return std::nullopt;
        const Words words{ WordShape{ one_bit, bits }, {} };
        return Plan{ format, {}, cells, { words, words } };
    }

    std::unique_ptr<Codec> codec(const Plan& plan, const SharedBook& book) const override
    {
        const auto* own = dynamic_cast<const CodecBook*>(book.get());
        const uint32_t word_bytes = plan.format.mode >> fingerprint_bits;
        if (own == nullptr || mode_of(*own, word_bytes) != plan.format.mode)
            return nullptr;
        const auto [codec, own_bytes] = own->codec_and_word_bytes(plan.format.symbols, true);
        return own_bytes == word_bytes ? std::make_unique<PythonCodec>(plan, codec) : nullptr;
    }

private:
    static constexpr unsigned fingerprint_bits = 10;

    static uint32_t mode_of(const Book& book, uint32_t word_bytes)
    {
        return word_bytes << fingerprint_bits |
               (book.fingerprint() & ((1U << fingerprint_bits) - 1));
    }
};

void bind_python_codec(py::module_& module)
{
    py::class_<CodecBook, Book, std::shared_ptr<CodecBook>>(module, "CodecBook")
        .def(py::init<const py::object&, uint64_t>(), "make"_a, "fingerprint"_a);
}

const Registered<PythonScheme> python_scheme;
const SchemeBinding python_codec_binding(bind_python_codec);

} // namespace

} // namespace gr::wnc::bindings
