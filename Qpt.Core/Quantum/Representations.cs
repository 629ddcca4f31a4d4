using Qpt.Kernels.Cpu;

namespace Qpt.Quantum;

/// <summary>Converts a channel to each representation in each convention.</summary>
internal static class Representations
{
    public static HostMatrix[] Kraus(ChoiFactor channel, Convention convention) =>
        InQubitOrder(channel, convention).Canonical().Expanded().Kraus();

    public static HostMatrix Matrix(ChoiFactor channel, Representation representation, Convention convention)
    {
        channel.RequireDense();
        channel = InQubitOrder(channel, convention);
        int d = channel.Inputs;
        bool ours = convention == Convention.Qpt;
        switch (representation)
        {
            case Representation.Chi:
                return ChiIn(convention, OperatorBasis.Pauli.Chi(channel), d);
            case Representation.Choi:
                return ours ? 1.0 / d * OperatorBasis.Computational.Chi(channel) : d * channel.Mix(channel.Columns);
            case Representation.TransferMatrix:
                return convention == Convention.Qutip
                    ? WithYFlipped(TransferMatrix(channel), 1)
                    : TransferMatrix(channel);
            case Representation.Superoperator:
                // choi[(j, i), (l, k)] = ⟨i|E(|j⟩⟨l|)|k⟩, and flattening by columns exchanges i with k and j with l.
                var choi = d * channel.Mix(channel.Columns);
                return HostMatrix.Create(d * d, d * d, (row, column) =>
                    ours
                        ? choi[(column / d * d) + (row / d), (column % d * d) + (row % d)]
                        : choi[(column % d * d) + (row % d), (column / d * d) + (row / d)]
                );
            default:
                throw new InvalidInputException($"{representation} is not a single matrix.");
        }
    }

    /// <summary>
    /// The inverse of <see cref="Matrix"/>, for a map that is <paramref name="scale"/> times the matrix.
    /// </summary>
    public static Channel Read(
        HostMatrix matrix,
        Representation representation,
        Convention convention,
        double scale = 1
    )
    {
        string name = representation == Representation.Chi ? "χ" : "The matrix";
        int d = 1 << matrix.CountQubits(4, 5, name);
        bool ours = convention == Convention.Qpt;
        HostMatrix Choi(Func<int, int, int, int, Complex> entry) =>
            HostMatrix.Create(d * d, d * d, (row, column) => entry(row / d, row % d, column / d, column % d));
        var hermitian = representation switch
        {
            Representation.Chi => ChiIn(convention, matrix, 1.0 / d),
            Representation.TransferMatrix => ChiOfTransferMatrix(
                convention == Convention.Qutip ? WithYFlipped(matrix, 1) : matrix
            ),
            Representation.Choi => ours ? Choi((j, i, l, k) => matrix[(i * d) + j, (k * d) + l]) : 1.0 / d * matrix,
            _ => Choi((j, i, l, k) => (ours ? matrix[(i * d) + k, (j * d) + l] : matrix[(k * d) + i, (l * d) + j]) / d),
        };
        var columns = hermitian.RequirePositiveFactor(name);
        if (representation is Representation.Chi or Representation.TransferMatrix)
            columns = Pauli.Expansion(d).Transpose().Apply(columns);
        return InQubitOrder(Channel.Checked(new ChoiFactor(d, columns), scale), convention);
    }

    /// <summary>Reverses the qubits if the convention does. It is its own inverse.</summary>
    public static Channel InQubitOrder(Channel channel, Convention convention) =>
        new(InQubitOrder(channel.Factor, convention), channel.SuccessProbability);

    public static HostMatrix ChiOfTransferMatrix(HostMatrix transfer)
    {
        int order = transfer.Rows;
        int qubits = BitOperations.Log2((uint)order) / 2;
        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var chi = workspace.Complex(order, order);
        var coordinates = workspace.Vector((1.0 / (1 << qubits) * transfer.Transpose()).Data.AsSpan(0, order * order));
        new PauliCoordinates(workspace, qubits, qubits, isChi: true).ToMatrix(coordinates, chi);
        return device.ToHost(chi);
    }

    private static HostMatrix TransferMatrix(ChoiFactor channel)
    {
        int qubits = BitOperations.Log2((uint)channel.Inputs);
        int order = channel.Order;
        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var coordinates = workspace.Vector(order * order);
        new PauliCoordinates(workspace, qubits, qubits, isChi: false).ToCoordinates(
            workspace.Complex(channel.Mix(channel.Columns)),
            coordinates
        );
        double[] values = device.ToArray(coordinates);
        return HostMatrix.Create(order, order, (output, input) => channel.Inputs * values[(input * order) + output]);
    }

    private static HostMatrix ChiIn(Convention convention, HostMatrix chi, double dimension) =>
        convention switch
        {
            Convention.Qutip => WithYFlipped(chi, dimension),
            Convention.Qiskit => dimension * chi,
            _ => chi,
        };

    /// <summary>A matrix over Pauli strings, with each string scaled, and with −Y for Y.</summary>
    private static HostMatrix WithYFlipped(HostMatrix matrix, double scale)
    {
        double[] signs =
        [
            .. Enumerable.Range(0, matrix.Rows).Select(index => Pauli.Of(index).Phase.Imaginary == 0 ? scale : -scale),
        ];
        return HostMatrix.Create(matrix.Rows, matrix.Rows, (a, b) => matrix[a, b] * signs[a] * signs[b]);
    }

    public static ChoiFactor InQubitOrder(ChoiFactor channel, Convention convention)
    {
        InvalidInputException.ThrowIf(!Enum.IsDefined(convention), $"{convention} is not a convention.");
        return convention == Convention.Qiskit ? channel.Reversed(inputs: true) : channel;
    }
}
