// A live spacing check on one layer of a chip. It lists the wires of different nets that touch, or are closer than a
// spacing. Given a box, it lists those in and just around it, as a layout editor would for its view.
//
//     wires [--live] LAYOUT SPACING [XMIN YMIN XMAX YMAX]
//
// LAYOUT is a text file like layout.txt. With --live, it then reads commands, and lists the violations that each one
// began and ended:
//
//     drag LINE DX DY    moves the wire that is on that line of LAYOUT
//     undo               takes back the last drag
#include <algorithm>
#include <array>
#include <boxpairs.hpp>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

namespace {

// Coordinates are whole nanometres.
struct Wire {
    std::string net;
    std::uint32_t net_number;
    std::size_t line;
    std::int32_t left, bottom, right, top;
};

// The library reads the program's own structs through a projection.
template <class Wires>
auto boxes_of(const Wires &wires) {
    return boxpairs::project(wires, &Wire::left, &Wire::bottom, &Wire::right, &Wire::top);
}

double distance(const Wire &a, const Wire &b) {
    auto apart = [](double from, double to) { return std::max(to - from, 0.0); };
    return std::hypot(apart(a.right, b.left) + apart(b.right, a.left), apart(a.top, b.bottom) + apart(b.top, a.bottom));
}

// Reads the values, which must be all that is left of the text.
template <class... Values>
bool read_rest(std::istream &text, Values &...values) {
    std::string rest;
    return (text >> ... >> values) && !(text >> rest);
}

std::runtime_error fault(const std::string &path, std::size_t line, const std::string &what) {
    return std::runtime_error(path + ":" + std::to_string(line) + ": " + what);
}

std::vector<Wire> read_layout(const std::string &path) {
    std::ifstream file(path);
    std::vector<Wire> wires;
    std::unordered_map<std::string, std::uint32_t> net_numbers;
    std::string text;
    for (std::size_t line = 1; std::getline(file, text); line++) {
        if (line == 1 && text.rfind("\xEF\xBB\xBF", 0) == 0) text.erase(0, 3);
        if (text.find('\0') != text.npos) throw fault(path, line, "expected UTF-8 text");
        if (!text.empty() && text.back() == '\r') text.pop_back();
        if (text.find('\r') != text.npos) throw fault(path, line, "expected LF or CRLF line ends");
        std::istringstream fields(text.substr(0, text.find('#')));
        Wire wire{};
        if (!(fields >> wire.net)) continue;
        if (!read_rest(fields, wire.left, wire.bottom, wire.right, wire.top)) {
            throw fault(path, line, "expected NET XMIN YMIN XMAX YMAX, in whole numbers");
        }
        wire.net_number = net_numbers.try_emplace(wire.net, net_numbers.size()).first->second;
        wire.line = line;
        wires.push_back(wire);
    }
    if (!file.eof()) throw std::runtime_error("cannot read " + path);
    return wires;
}

// The wires, and an index of their violations alone. So a view costs nothing for the many wires that are in order.
class Editor {
public:
    Editor(const std::string &path, double spacing, const boxpairs::Window &view)
        : wires_(read_layout(path)), spacing_(spacing), view_(view), index_(build(path)) {}

    void report() const {
        std::vector<boxpairs::Pair> found = index_.query(view_);
        std::sort(found.begin(), found.end());
        std::size_t shorts = 0;
        for (boxpairs::Pair pair : found) {
            std::cout << names(pair) << ": " << verdict(pair) << '\n';
            if (distance(wires_[pair.first], wires_[pair.second]) == 0) shorts++;
        }
        std::cout << "wires: " << wires_.size() << ", shorts: " << shorts << ", too close: " << found.size() - shorts
                  << '\n';
    }

    void drag(std::size_t line, std::int32_t dx, std::int32_t dy) {
        const auto wire = std::find_if(wires_.begin(), wires_.end(), [&](const Wire &one) { return one.line == line; });
        if (wire == wires_.end()) throw std::invalid_argument("there is no wire on line " + std::to_string(line));
        const auto id = static_cast<std::uint32_t>(wire - wires_.begin());
        const Wire before = *wire;
        // The filter reads the wires, so they change first.
        *wire = moved(before, dx, dy);
        const std::array<Wire, 1> edited{*wire};
        boxpairs::Index next = index_.update(boxpairs::Set::A, {id}, boxes_of(edited), {}, options_for(edited));
        // Versions share nearly all their memory, so undo just keeps the old one.
        history_.push_back({id, before, switch_to(std::move(next))});
    }

    void undo() {
        if (history_.empty()) throw std::invalid_argument("there is nothing to undo");
        Step &last = history_.back();
        wires_[last.id] = last.wire;
        switch_to(std::move(last.index));
        history_.pop_back();
    }

private:
    // One wire and the index, as they were before a drag.
    struct Step {
        std::uint32_t id;
        Wire wire;
        boxpairs::Index index;
    };

    static Wire moved(Wire wire, std::int32_t dx, std::int32_t dy) {
        auto shift = [](std::int32_t &side, std::int64_t by) {
            if (side + by < INT32_MIN || side + by > INT32_MAX) throw std::invalid_argument("that is off the chip");
            side = static_cast<std::int32_t>(side + by);
        };
        shift(wire.left, dx);
        shift(wire.right, dx);
        shift(wire.bottom, dy);
        shift(wire.top, dy);
        return wire;
    }

    // The options of a build or an update that is given these wires.
    template <class Wires>
    boxpairs::Options options_for(const Wires &given) const {
        boxpairs::Options options;
        // Open, since a gap of just the spacing is legal.
        options.margin({spacing_, spacing_}).boundary(boxpairs::Boundary::Open);
        options.groups(boxpairs::Set::A, boxpairs::project(given, &Wire::net_number));
        // The margin is square, but corners are measured along the diagonal.
        options.filter(
            [this](boxpairs::Pair pair) { return distance(wires_[pair.first], wires_[pair.second]) < spacing_; });
        // No drag then waits for a large merge.
        options.background_merge(true);
        return options;
    }

    boxpairs::Index build(const std::string &path) const {
        try {
            return boxpairs::Index::build(boxes_of(wires_), 2, options_for(wires_));
        } catch (const boxpairs::Error &error) {
            if (!error.box()) throw;
            throw fault(path, wires_[*error.box()].line, error.what());
        }
    }

    // Makes a version the current one, lists what that changes, and returns the one that it replaced.
    boxpairs::Index switch_to(boxpairs::Index next) {
        const boxpairs::Changes changes = index_.changes(next, view_);
        for (boxpairs::Pair pair : changes.ended) std::cout << "ended: " << names(pair) << '\n';
        for (boxpairs::Pair pair : changes.begun)
            std::cout << "began: " << names(pair) << ": " << verdict(pair) << '\n';
        std::cout << "violations: " << next.count(view_) << std::endl;
        return std::exchange(index_, std::move(next));
    }

    std::string names(boxpairs::Pair pair) const {
        auto name = [](const Wire &wire) { return wire.net + " (line " + std::to_string(wire.line) + ")"; };
        return name(wires_[pair.first]) + " and " + name(wires_[pair.second]);
    }

    std::string verdict(boxpairs::Pair pair) const {
        const double apart = distance(wires_[pair.first], wires_[pair.second]);
        if (apart == 0) return "SHORT";
        std::ostringstream text;
        text << apart << " apart";
        return text.str();
    }

    // A box's id is its wire's position here.
    std::vector<Wire> wires_;
    double spacing_;
    boxpairs::Window view_;
    boxpairs::Index index_;
    std::vector<Step> history_;
};

// A command that cannot be followed changes nothing, and the session goes on.
void follow_commands(Editor &editor) {
    for (std::string text; std::getline(std::cin, text);) {
        std::istringstream words(text);
        std::string command, rest;
        std::size_t line;
        std::int32_t dx, dy;
        if (!(words >> command)) continue;
        try {
            if (command == "drag" && read_rest(words, line, dx, dy)) {
                editor.drag(line, dx, dy);
            } else if (command == "undo" && !(words >> rest)) {
                editor.undo();
            } else {
                throw std::invalid_argument("expected drag LINE DX DY, or undo");
            }
        } catch (const std::invalid_argument &error) {
            std::cerr << error.what() << '\n';
        }
    }
}

}  // namespace

int main(int argc, char **argv) {
    const bool live = argc > 1 && std::string(argv[1]) == "--live";
    const std::vector<std::string> arguments(argv + 1 + live, argv + argc);
    const bool has_view = arguments.size() > 2;
    std::stringstream numbers;
    for (std::size_t at = 1; at < arguments.size(); at++) numbers << ' ' << arguments[at];
    double spacing = 0;
    std::array<double, 4> view{};
    const bool understood =
        has_view ? read_rest(numbers, spacing, view[0], view[1], view[2], view[3]) : read_rest(numbers, spacing);
    if (!understood || spacing <= 0) {
        std::cerr << "usage: wires [--live] LAYOUT SPACING [XMIN YMIN XMAX YMAX], with a spacing above 0\n";
        return 2;
    }
    try {
        Editor editor(arguments[0], spacing, has_view ? view : boxpairs::everywhere);
        editor.report();
        if (live) follow_commands(editor);
    } catch (const std::exception &error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
