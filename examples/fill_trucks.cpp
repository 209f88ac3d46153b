// A solver in C++, for every rule: fill_trucks SLOTS OUTPUT SEED SECONDS TRIES URGENCY NOISE
//
// It fills one truck after another with the trip that wastes the least time, and tries again with
// other noise. docs/formats.md describes the two files, and fill_trucks.toml is its suite.
#include <algorithm>
#include <chrono>
#include <fstream>
#include <iostream>
#include <map>
#include <random>
#include <string>
#include <vector>
using namespace std;

enum Kind { EXPORT, IMPORT, DUAL_EXPORT, DUAL_IMPORT };
const int NEVER = 1000000000;
struct Slot { int order, gate, kind, visit, first, last, duration; double co2; };
struct Range { int from, to; };
struct Row { int truck, slot, start; };
struct Plan { vector<Row> rows; int trucks = 0; double co2 = 0; };
// When the truck is back, and when its driver's shift and present stretch of work began.
struct Duty { int back = -NEVER, shift = -NEVER, work = -NEVER; };

int fleet, shift_min, rest_min, work_min, break_min;
vector<int> containers, quota;
vector<Slot> slots;
vector<vector<Range>> roster;
vector<pair<int, int>> trips;  // A slot and -1, or the two halves of a dual trip.

bool read_instance(const char* path) {
    ifstream in(path);
    int version, orders, gates, count, listed;
    if (!(in >> version) || version != 1) return false;
    in >> orders >> gates >> count >> fleet >> listed;
    in >> shift_min >> rest_min >> work_min >> break_min;
    containers.resize(orders);
    quota.resize(gates);
    slots.resize(count);
    roster.resize(listed);
    for (int& each : containers) in >> each;
    for (int& each : quota) in >> each;
    for (Slot& s : slots)
        in >> s.order >> s.gate >> s.kind >> s.visit >> s.first >> s.last >> s.duration >> s.co2;
    for (auto& ranges : roster) {
        in >> count;
        ranges.resize(count);
        for (Range& range : ranges) in >> range.from >> range.to;
    }
    return bool(in);
}

void list_trips() {
    map<int, vector<int>> imports_by_visit;
    for (int s = 0; s < int(slots.size()); s++)
        if (slots[s].kind == DUAL_IMPORT) imports_by_visit[slots[s].visit].push_back(s);
    for (int s = 0; s < int(slots.size()); s++) {
        if (slots[s].kind <= IMPORT) trips.push_back({s, -1});
        if (slots[s].kind == DUAL_EXPORT)
            for (int partner : imports_by_visit[slots[s].visit]) trips.push_back({s, partner});
    }
}

// Return the earliest start from `first` on, or NEVER, and move the duty past the trip.
int drive(Duty& duty, int truck, int first, int duration) {
    static const vector<Range> always = {{0, NEVER}};
    for (Range range : roster.empty() ? always : roster[truck]) {
        Duty next = duty;
        int start = max({first, range.from, duty.back});
        if (start + duration > duty.work + work_min) {  // The driver needs a break or a rest.
            next.work = max(start, duty.back + break_min);
            bool may_break = break_min > 0 && duty.work == duty.shift;
            start = may_break ? next.work : max(start, duty.back + rest_min);
        }
        if (start + duration > duty.shift + shift_min) start = max(start, duty.back + rest_min);
        if (start >= duty.back + rest_min) next.shift = next.work = start;
        next.back = start + duration;
        if (next.back <= range.to) {
            duty = next;
            return start;
        }
    }
    return NEVER;
}

// Return a whole plan, or one with no rows if containers were left over.
Plan build(double urgency, double noise, mt19937& random) {
    Plan plan;
    vector<int> left = containers, places = quota;
    auto book = [&](int s, int count) {
        left[slots[s].order] -= count;
        places[slots[s].gate] -= count;
    };
    auto is_free = [&](int s) { return left[slots[s].order] > 0 && places[slots[s].gate] > 0; };
    uniform_real_distribution<double> jitter(0, noise);
    for (int truck = 0; truck != fleet; truck++) {
        for (Duty duty;;) {
            double least = 1e300;
            int chosen = -1, chosen_partner = -1, chosen_start = 0;
            Duty chosen_duty;
            for (auto [s, partner] : trips) {
                if (!is_free(s)) continue;
                book(s, 1);  // The halves may share a gate.
                bool fits = partner < 0 || is_free(partner);
                book(s, -1);
                if (!fits) continue;
                const Slot &one = slots[s], &other = slots[partner < 0 ? s : partner];
                Duty next = duty;
                int start = drive(next, truck, max(one.first, other.first), one.duration);
                int slack = min(one.last, other.last) - start;
                if (slack < 0) continue;
                int saved = partner < 0 ? 0 : one.duration;
                double waste = start - saved + urgency * slack + jitter(random);
                if (waste < least) {
                    least = waste;
                    chosen = s;
                    chosen_partner = partner;
                    chosen_start = start;
                    chosen_duty = next;
                }
            }
            if (chosen < 0) break;
            plan.trucks += duty.back < 0;
            duty = chosen_duty;
            for (int s : {chosen, chosen_partner}) {
                if (s < 0) continue;
                book(s, 1);
                plan.rows.push_back({truck, s, chosen_start});
                plan.co2 += slots[s].co2;
            }
        }
        if (roster.empty() && plan.trucks <= truck) break;  // A fresh truck found nothing to do.
    }
    return all_of(left.begin(), left.end(), [](int n) { return n == 0; }) ? plan : Plan();
}

int main(int argc, char** argv) {
    auto began = chrono::steady_clock::now();
    if (argc != 8 || !read_instance(argv[1])) {
        cerr << "Usage: fill_trucks SLOTS OUTPUT SEED SECONDS TRIES URGENCY NOISE\n";
        return 2;
    }
    list_trips();
    mt19937 random(stoi(argv[3]));
    chrono::duration<double> limit(stod(argv[4]));
    pair<int, double> best = {NEVER, 0};
    for (long tries = 1; tries <= stol(argv[5]); tries++) {
        Plan plan = build(stod(argv[6]), stod(argv[7]), random);
        if (!plan.rows.empty() && pair(plan.trucks, plan.co2) < best) {
            best = {plan.trucks, plan.co2};
            ofstream out(argv[2]);
            for (Row row : plan.rows) out << row.truck << ' ' << row.slot << ' ' << row.start << '\n';
            out << "evaluations " << tries << "\nend\n";
        }
        if (chrono::steady_clock::now() - began > limit) break;
    }
}
