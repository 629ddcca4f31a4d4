using Qpt.Results;

namespace Qpt;

/// <content>What to recalibrate, in plain words.</content>
public static partial class ResultSummary
{
    /// <summary>An error that is less than this share of what free rotations leave is not worth a sentence.</summary>
    private const double SmallestShare = 0.01;

    /// <summary>An angle beyond this many times its reach, three standard deviations, is no noise.</summary>
    private const double ClearPhase = 1.5;

    /// <summary>A sum of two angles may be known far better than either, so each keeps so many decimals.</summary>
    private const int AngleDecimals = 3;

    /// <summary>What free phases would give, and what perfect pulses would give, as names and values.</summary>
    public static IReadOnlyList<(string Name, string Value)> Prospects(Score score) =>
        Invariantly(ProspectsOf(score ?? throw new ArgumentNullException(nameof(score))));

    /// <summary>
    /// A sentence for each of at most so many errors that stand out from the noise, the costliest first.
    /// </summary>
    /// <remarks>
    /// The phases that a virtual Z removes count as one, and so do the random errors that do not stand out. Without
    /// draws nothing is known of the noise, so all terms count.
    /// </remarks>
    public static IReadOnlyList<string> LargestErrors(Score score, int most)
    {
        ArgumentNullException.ThrowIfNull(score);
        return Invariantly(
            Errors(score)
                .Where(error => error.Cost >= SmallestShare * (1 - (score.VirtualZ?.Fidelity ?? 1)))
                .OrderByDescending(error => error.Cost)
                .Take(most)
                .Select(error => error.Words)
        );
    }

    /// <summary>A line of headings, and then each qubit's virtual Z rotations.</summary>
    public static IReadOnlyList<IReadOnlyList<string>> Rotations(VirtualZ phases)
    {
        ArgumentNullException.ThrowIfNull(phases);
        static string Cell(Estimate angle) =>
            angle is { Value: 0, Interval: null or (0, 0) } ? "none" : PlusMinus(angle, leastDecimals: AngleDecimals);
        var lines = phases.After.Select(
            (after, qubit) => new[] { $"{qubit + 1}", Cell(phases.Before[qubit]), Cell(after) }
        );
        return Invariantly(lines.Prepend(["Qubit", "rz before the gate, rad", "rz after the gate, rad"]));
    }

    /// <summary>The fSim angles, as names and values.</summary>
    public static IReadOnlyList<(string Name, string Value)> Angles(FSimAngles angles)
    {
        ArgumentNullException.ThrowIfNull(angles);
        static string Meaning(string name) =>
            name switch
            {
                "theta" => "swap angle",
                "phi" => "conditional phase",
                "zeta" => "differential phase",
                "chi" => "phase of the swap",
                _ => "common phase",
            };
        return Invariantly(
            angles.Named.Select(pair =>
                ($"{pair.Name}, the {Meaning(pair.Name)}", $"{Scaled(pair.Angle, 1, "F4")} rad")
            )
        );
    }

    private static IEnumerable<(double Cost, string Words)> Errors(Score score)
    {
        // A Z phase before the gate looks like a coupling after it, so free phases are taken out first.
        bool hasPhases = score.VirtualZ?.Angles.Any(IsPhase) == true;
        bool canRotate = score.Posterior is not null || score.Interval is null;
        var all = hasPhases && canRotate && score.Budget is { IsAfterVirtualZ: false }
            ? ErrorAnalysis.AllTerms(score, isRotated: true)
            : score.Budget?.Terms ?? [];
        if (hasPhases && canRotate && !score.IsOpen && score.VirtualZ?.Fidelity - score.Fidelity is > 0 and var gain)
            yield return (gain, $"Z phases cost {Cost(gain)}. The free Z rotations remove them.");

        double random = 0;
        foreach (var term in all)
        {
            if (!term.StandsOut && (term.Interval is not null || score.IsOpen || term.Cost < SmallestShown))
                continue;
            random += term.Kind == ErrorKind.Stochastic ? term.Cost : 0;
            yield return (term.Cost, InWords(term));
        }

        if (score.Leakage is { } leakage && (leakage.Interval?.Low ?? leakage.Value) > leakage.Value / 3)
            yield return (leakage.Value, $"Leakage costs {PlusMinus(leakage.Mean)}{Origin(leakage)}.");
        if (score is not { IsOpen: false, Budget: { Terms.Count: > 0, IncoherentInterval: var (least, _) } budget })
            yield break;
        random += score.Leakage?.Value ?? 0;
        double rest = budget.Incoherent - random;
        if (least - random > rest / 3)
            yield return (rest, $"Random errors that the data cannot tell apart cost about {Cost(rest)}.");
    }

    private static bool IsPhase(Estimate angle) =>
        angle.Interval is var (low, high)
            ? Math.Abs(angle.Value) > ClearPhase * Math.Max(angle.Value - low, high - angle.Value)
            : Math.Pow(angle.Value / 2, 2) > SmallestShown;

    private static string Cost(double cost) => cost.ToString(Decimals(cost, digits: 2), CultureInfo.InvariantCulture);

    private static IEnumerable<(string, string)> ProspectsOf(Score score)
    {
        if (score.IsOpen)
            yield break;
        if (score.VirtualZ is { } phases)
            yield return ("With free Z rotations", WithInterval(phases.Fidelity, phases.Interval));
        if (score.Budget is { } budget)
            yield return (
                "With perfect pulses",
                WithInterval(1 - budget.Incoherent, Complement(budget.IncoherentInterval))
            );
    }

    private static (double, double)? Complement((double Low, double High)? interval) =>
        interval is var (low, high) ? (1 - high, 1 - low) : null;

    private static string InWords(ErrorTerm term)
    {
        string letters = term.Pauli.Replace("I", "", StringComparison.Ordinal);
        int[] places = [.. term.Pauli.Index().Where(letter => letter.Item != 'I').Select(letter => letter.Index + 1)];
        string qubits = places is [var only]
            ? $"qubit {only}"
            : $"qubits {string.Join(", ", places[..^1])} and {places[^1]}";
        var size = new Estimate(term.Value, term.Interval);
        if (term.Kind == ErrorKind.Stochastic)
            return letters switch
            {
                "Z" => $"Dephasing of {qubits} costs {PlusMinus(size)}.",
                "X" or "Y" => $"Random {letters} flips of {qubits}, as from relaxation, cost {PlusMinus(size)}.",
                _ => $"Random {letters} errors on {qubits} cost {PlusMinus(size)}.",
            };

        string start = $"{(letters[0] == 'X' ? "An" : "A")} {letters}";
        string cost = $"costs {Cost(term.Cost)}";
        return letters switch
        {
            [_] => $"{start} rotation of {qubits} by {PlusMinus(size, 2)} rad {cost}.",
            "ZZ" =>
                $"{start} phase of {PlusMinus(size)} rad on {qubits} {cost}. Their conditional phase is off by four "
                    + $"times that angle.",
            _ => $"{start} {(letters.All(letter => letter == 'Z') ? "phase" : "coupling")} of {PlusMinus(size)} rad "
                + $"on {qubits} {cost}.",
        };
    }

    /// <summary>The value and the longer reach of its interval, to as many decimals as that reach deserves.</summary>
    private static string PlusMinus(Estimate estimate, double factor = 1, int leastDecimals = 1)
    {
        double value = factor * estimate.Value;
        if (estimate.Interval is not var (low, high))
            return value.ToString(Decimals(value, digits: 3, leastDecimals), CultureInfo.InvariantCulture);
        double reach = factor * Math.Max(estimate.Value - low, high - estimate.Value);
        string format = Decimals(reach / 3, digits: 1, leastDecimals);
        return $"{value.ToString(format, CultureInfo.InvariantCulture)} ± "
            + $"{reach.ToString(format, CultureInfo.InvariantCulture)}";
    }

    private static string Decimals(double size, int digits, int least = 1) =>
        $"F{(int)Math.Clamp(digits - 1 - Math.Floor(Math.Log10(Math.Abs(size))), least, 6)}";
}
