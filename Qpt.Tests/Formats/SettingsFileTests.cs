using System.Text.Json;
using Qpt.Numerics;

namespace Qpt.Tests;

public class SettingsFileTests : WithFiles
{
    [Test]
    public void TheLabsOwnOperatorsTakeOutPulseErrors()
    {
        // Each state is a pulse on |0⟩, here 0.05 rad too long. The measurement undoes the pulse of D or R likewise.
        static Matrix Pulsed(char axis, double angle, string from)
        {
            double half = (angle + (Math.Sign(angle) * 0.05)) / 2;
            return Apply(
                [(Math.Cos(half) * Operator("I")) - (I * Math.Sin(half) * Operator($"{axis}"))],
                Operator(from)
            );
        }

        const double Quarter = Math.PI / 2;
        Matrix[] inputs =
        [
            Operator("H"),
            Pulsed('X', Math.PI, "H"),
            Pulsed('Y', Quarter, "H"),
            Pulsed('Y', -Quarter, "H"),
            Pulsed('X', -Quarter, "H"),
            Pulsed('X', Quarter, "H"),
        ];
        Matrix[] effects =
        [
            Operator("H"),
            Operator("V"),
            Pulsed('Y', Quarter, "H"),
            Pulsed('Y', Quarter, "V"),
            Pulsed('X', -Quarter, "H"),
            Pulsed('X', -Quarter, "V"),
        ];
        static Matrix Of(Matrix[] table, string word) =>
            word.Select(letter => table["HVDARL".IndexOf(letter)]).Aggregate((a, b) => a.KroneckerProduct(b));
        static object Entries(Matrix[] table) =>
            "HVDARL"
                .Zip(table)
                .ToDictionary(
                    pair => $"{pair.First}",
                    pair => new
                    {
                        matrix = new
                        {
                            real = pair.Second.Map(z => z.Real).ToRowArrays(),
                            imag = pair.Second.Map(z => z.Imaginary).ToRowArrays(),
                        },
                    }
                );

        var kraus = NoisyGate(2).Kraus();
        var random = new SeededRandom(1, Purpose.Shots);
        var lines =
            from input in Words("HVDARL", 2)
            from outcome in Words("HVDARL", 2)
            let mean = Expectation(kraus, Of(inputs, input), Of(effects, outcome))
            select $"{input},{outcome},{random.Binomial(10_000, mean)},10000";
        string data = Write(string.Join('\n', lines.Prepend("prep,meas,counts,shots")));
        string settings = Write(
            JsonSerializer.Serialize(new { preparations = Entries(inputs), outcomes = Entries(effects) }),
            "settings.json"
        );
        var result = Reconstruct(data, "--target", "haar2:1", "--settings", settings);
        Assert.That(
            result.GetProperty("processFidelity").GetDouble(),
            Is.EqualTo(NoisyGate(2).ProcessFidelity(Gates.Haar(2, 1))).Within(0.003)
        );
        Assert.That(result.GetProperty("noiseScale").GetDouble(), Is.LessThan(1.1));
    }

    [Test]
    public void AQubitsOwnEntriesOverrideTheCommonOnes()
    {
        string settings = Write(
            """
            {"preparations": {"S1": {"ket": {"real": [0.6, 0], "imag": [0, 0.8]}}},
             "qubits": [{}, {"outcomes": {"H": {"matrix": [[0.9, 0], [0, 0.1]]}}}]}
            """,
            "settings.json"
        );
        var row = TomographyData
            .Load(Write("prep,meas,value\nS1 V,HH,0.5"), new() { Labels = SettingLabels.Load(settings) })
            .Rows[0];
        AssertClose(
            row.Preparation!.Matrix().ToMathNet(),
            Square(0.36, -0.48 * I, 0.48 * I, 0.64).KroneckerProduct(Operator("V"))
        );
        AssertClose(row.Outcome.Matrix().ToMathNet(), Operator("H").KroneckerProduct(Square(0.9, 0, 0, 0.1)));
        AssertRefused(() => SettingLabels.Load(Write("""{"preperations": {}}""")), "\"preperations\" is unknown");
    }
}
