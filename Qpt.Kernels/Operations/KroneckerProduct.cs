namespace Qpt.Kernels;

/// <summary>Applies F₁ ⊗ … ⊗ Fₖ, for square factors, without forming it.</summary>
/// <remarks>
/// Each step is one matrix product that transforms the leading index and moves it to the end. So a source indexed
/// [i₁, …, iₖ, batch] gives a destination indexed [batch, o₁, …, oₖ].
/// </remarks>
internal sealed class KroneckerProduct(Workspace workspace, DeviceMatrix[] factors, int entries)
{
    private readonly IDevice device = workspace.Device;
    private readonly DeviceVector scratch = workspace.Vector(factors[0].IsComplex ? 2 * entries : entries);

    /// <summary>The source and the destination must differ.</summary>
    public void Apply(DeviceVector source, DeviceVector destination) => Run(source, destination, adjoint: false);

    /// <summary>As <see cref="Apply"/>, with the adjoint of each factor.</summary>
    public void ApplyAdjoint(DeviceVector source, DeviceVector destination) => Run(source, destination, adjoint: true);

    private void Run(DeviceVector source, DeviceVector destination, bool adjoint)
    {
        for (int step = 0; step < factors.Length; step++)
        {
            var factor = adjoint ? factors[step].Adjoint : factors[step];
            var target = (factors.Length - step) % 2 == 1 ? destination : scratch;
            int order = factor.Rows;
            int rest = entries / order;
            if (factor.IsComplex)
                device.Multiply(
                    source.AsComplex(order, rest).Transposed,
                    factor.Transposed,
                    target.AsComplex(rest, order)
                );
            else
                device.Multiply(source.AsReal(order, rest).Transposed, factor.Transposed, target.AsReal(rest, order));
            source = target;
        }
    }
}
