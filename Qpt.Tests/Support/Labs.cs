namespace Qpt.Tests;

/// <summary>A good gate, and a lab that errs ten times as much.</summary>
internal static class Labs
{
    public static readonly QubitSpam[] Errors = [new(0.01, 0.012, 0.045), new(0.018, 0.005, 0.025)];

    public static SimulationOptions Poor(int qubits = 2) =>
        new()
        {
            Configurations = 75 * qubits,
            Circuits = true,
            Repeats = 32,
            Spam = new SpamModel(Errors.Take(qubits)),
            PulseError = 0.02,
        };

    public static Channel Good(Channel ideal, double error = 0.002) =>
        ideal
            .Then(Noise.OverRotation(ideal.Qubits, Math.Sqrt(error) / 2))
            .Then(Noise.AmplitudeDamping(ideal.Qubits, error));

    /// <summary>Random circuits that take turns with these repeats, as a plan's file.</summary>
    public static Plan Planned(string path, int qubits, int circuits, params int[] repeats)
    {
        var random = new Random(1);
        string Word(string letters) => new(random.GetItems(letters.AsSpan(), qubits));
        string gaps = new(',', 1 << qubits);
        File.WriteAllLines(
            path,
            Enumerable
                .Range(0, circuits)
                .Select(k => $"{Word("HVDARL")},{Word("ZXY")},{repeats[k % repeats.Length]}{gaps}")
                .Prepend($"prep,basis,repeats,{string.Join(',', Words("01", qubits))}")
        );
        return Plan.Load(path);
    }

    public static void AssertHolds(Reconstruction fit, Channel gate, Channel ideal, double widest)
    {
        var (low, high) = fit.FidelityInterval(ideal)!.Value;
        Assert.That(gate.ProcessFidelity(ideal), Is.InRange(low, high));
        Assert.That(high - low, Is.LessThan(widest));
    }

    public static string[] CodesOf(Reconstruction fit) => [.. fit.Diagnoses.Select(diagnosis => diagnosis.Code)];
}
