using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Experiments;

/// <summary>The paper's sets of settings, and random samples from them without repeats.</summary>
internal static class SamplingPlan
{
    private const string ProductLetters = "HVDR";
    private const string TwoQubitPreparations = "HH VH DV RH RV VV HV HA HR RR RA DA DL VA VR DH";
    private const string TwoQubitProjectors = "HH HV VH VV HD HR VR VD DD LR LD DL DV LV DH LH";

    /// <summary>The number of settings to choose from.</summary>
    public static long Total(Scheme scheme, int qubits) => 1L << ((scheme == Scheme.State ? 2 : 4) * qubits);

    /// <summary>Rows with random settings, and values of zero.</summary>
    public static Measurement[] Draw(Scheme scheme, int qubits, int count, int seed)
    {
        int most =
            scheme == Scheme.State ? Limits.StateQubits
            : scheme == Scheme.Choi ? 4
            : Limits.ProcessQubits;
        InvalidInputException.ThrowIf(!Enum.IsDefined(scheme), $"{scheme} is not a scheme.");
        InvalidInputException.ThrowIf(
            qubits < 1 || qubits > most,
            $"The {Names.Of(scheme)} scheme takes 1 to {most} qubits, not {qubits}."
        );
        long total = Total(scheme, qubits);
        long largest = Math.Min(total, Limits.Rows);
        InvalidInputException.ThrowIf(
            count < 1 || count > largest,
            $"The number of configurations must be between 1 and {largest} for {qubits} qubits, but is {count}."
        );

        int side = 1 << (2 * qubits);
        Setting?[] preparations = new Setting?[side];
        Setting?[] outcomes = new Setting?[side];
        Setting Make(long index, string twoQubitList) =>
            scheme != Scheme.Process ? Setting.FromPaulis(Pauli.Label((int)index, qubits))
            : qubits == 2 ? Setting.FromLetters(twoQubitList.Split(' ')[index])
            : Setting.FromLetters(
                string.Concat(
                    Pauli
                        .Label((int)index, qubits)
                        .Select(letter => ProductLetters[Pauli.Letters.IndexOf(letter, StringComparison.Ordinal)])
                )
            );
        return Array.ConvertAll(new SeededRandom(seed, Draws.Settings).Distinct(count, total), pick => new Measurement(
            scheme == Scheme.State ? null : preparations[pick / side] ??= Make(pick / side, TwoQubitPreparations),
            outcomes[pick % side] ??= Make(pick % side, TwoQubitProjectors),
            0
        ));
    }
}
