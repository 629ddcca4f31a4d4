namespace Qpt.Formats.Qasm;

/// <summary>Writes each circuit of a plan as an OpenQASM file.</summary>
internal sealed class QasmWriter(QasmGate gate, int[] qubits)
{
    public static void Write(string folder, Plan plan, QasmGate gate, int[] qubits)
    {
        int size = plan.Rows[0].Outcome.Qubits;
        InvalidInputException.ThrowIf(
            !plan.AreCircuits
                || plan.Scheme != Scheme.Process
                || plan.Rows.Any(row => row.Preparation?.IsWord != true || !row.Outcome.IsWord),
            "OpenQASM is written for a plan of whole circuits of a gate, in the usual letters."
        );
        InvalidInputException.ThrowIf(
            gate.Qubits != size
                || qubits.Length != size
                || qubits.Distinct().Count(qubit => qubit is >= 0 and < short.MaxValue) != size,
            $"The plan has {Messages.Count(size, "qubit")}, so it needs a gate of that size, on as many distinct "
                + $"qubits from 0."
        );
        var circuits = plan.Rows.Chunk(1 << size).Select(rows => rows[0]).ToArray();
        string Name(int index) => $"{index + 1}".PadLeft($"{circuits.Length}".Length, '0') + ".qasm";
        InvalidInputException.ThrowIf(File.Exists(folder), $"{folder}: This is a file, not a folder.");

        // A file that is left from another plan would be run with these.
        var others = Directory
            .CreateDirectory(folder)
            .EnumerateFiles("*.qasm")
            .Select(file => file.Name)
            .Except(circuits.Select((_, index) => Name(index)));
        InvalidInputException.ThrowIf(others.Any(), $"{folder}: The folder holds other circuits. Choose an empty one.");
        foreach (var (index, circuit) in circuits.Index())
            AtomicFile.WriteText(Path.Combine(folder, Name(index)), writer =>
                writer.WriteLine(string.Join('\n', new QasmWriter(gate, qubits).Lines(circuit)))
            );
    }

    /// <summary>Hardware has the quarter and half turns about x, and turns about z for free.</summary>
    private static string[] Pulses(char letter) =>
        letter switch
        {
            'V' => ["x"],
            'D' => ["rx(pi/2)", "rz(pi/2)"],
            'A' => ["rx(pi/2)", "rz(-pi/2)"],
            'R' => ["rx(pi/2)", "rz(pi)"],
            'L' or 'Y' => ["rx(pi/2)"],
            'X' => ["rz(pi/2)", "rx(pi/2)"],
            _ => [],
        };

    private IEnumerable<string> Lines(Measurement circuit)
    {
        var (input, basis, width) = (circuit.Preparation?.Label ?? "", Basis.Of(circuit.Outcome), qubits.Max() + 1);
        string On(string name, IEnumerable<int> own) =>
            $"{name} {string.Join(',', own.Select(qubit => $"q[{qubits[qubit]}]"))};";
        IEnumerable<string> Each(string letters) =>
            letters.SelectMany((letter, qubit) => Pulses(letter).Select(pulse => On(pulse, [qubit])));
        string barrier = On("barrier", Enumerable.Range(0, qubits.Length));
        string[] repeat = [.. gate.Calls.Select(call => On(call.Gate, call.Qubits)), barrier];
        return
        [
            gate.IsVersion3 ? "OPENQASM 3.0;\ninclude \"stdgates.inc\";" : "OPENQASM 2.0;\ninclude \"qelib1.inc\";",
            $"// prep {input}, basis {basis}, repeats {circuit.Repeats}. The bit c[0] is the leftmost of an outcome "
                + $"in the plan.",
            .. gate.Definitions,
            gate.IsVersion3
                ? $"qubit[{width}] q;\nbit[{qubits.Length}] c;"
                : $"qreg q[{width}];\ncreg c[{qubits.Length}];",
            .. Each(input),
            barrier,
            .. Enumerable.Repeat(repeat, circuit.Repeats).SelectMany(lines => lines),
            .. Each(basis),
            .. qubits.Select(
                (qubit, bit) => gate.IsVersion3 ? $"c[{bit}] = measure q[{qubit}];" : $"measure q[{qubit}] -> c[{bit}];"
            ),
        ];
    }
}
