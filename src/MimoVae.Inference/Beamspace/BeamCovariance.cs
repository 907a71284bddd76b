namespace MimoVae.Inference;

/// <summary>
/// For each cell, the covariance of its beam a and, along each axis, its ramp beam b: aᴴRa, bᴴRa and bᴴRb. Two users within
/// one beam show in this 2×2 matrix as a second eigenvalue.
/// </summary>
internal sealed class BeamCovariance
{
    /// <summary>The row of aᴴRa.</summary>
    public const int PowerRow = 0;

    private const int RowsPerAxis = 3;

    private readonly BeamTables _tables;
    private readonly BeamForms _forms;
    private readonly ComplexRows _weightedMatrix;
    private readonly FloatRows _weightedNorms;
    private bool _isWeighted;

    public BeamCovariance(BeamTables tables, Kernels kernels)
    {
        _tables = tables;
        _forms = BeamForms.For(tables, kernels);
        Forms = new(1 + (RowsPerAxis * tables.Grid.Axes), tables.Columns);
        _weightedMatrix = new(tables.Beams.Rows, tables.Beams.Rows);
        _weightedNorms = new(1, tables.Columns);
    }

    /// <summary>A row for each quadratic form, and a column for each cell.</summary>
    public FloatRows Forms { get; }

    /// <summary>aᴴRa: Bartlett's spectrum.</summary>
    public ReadOnlySpan<float> Power => Forms[PowerRow];

    /// <summary>‖a‖² for each cell.</summary>
    public ReadOnlySpan<float> Norms => _isWeighted ? _weightedNorms[0] : _tables.Norms;

    /// <summary>The row of Re bᴴRa.</summary>
    public static int CrossRealRow(int axis) => 1 + (RowsPerAxis * axis);

    /// <summary>The row of Im bᴴRa.</summary>
    public static int CrossImaginaryRow(int axis) => CrossRealRow(axis) + 1;

    /// <summary>The row of bᴴRb.</summary>
    public static int RampPowerRow(int axis) => CrossRealRow(axis) + 2;

    public static int AxesOf(FloatRows forms) => forms.Rows / RowsPerAxis;

    /// <param name="capture">The capture.</param>
    /// <param name="withRamps">Whether to compute more than <see cref="Power"/>.</param>
    public void Compute(CaptureCovariance capture, bool withRamps)
    {
        _isWeighted = !capture.Weights.AreUniform;
        ComplexRows covariance = _forms.ReadsLowerTriangle ? capture.Matrix : capture.UpperTriangle;
        _forms.Compute(_isWeighted ? PrepareWeighted(capture) : covariance, withRamps, Forms);
    }

    /// <summary>With weights W the beams are W·a. Writes their norms, and returns W·R·W, with which the tables' beams a serve.</summary>
    private ComplexRows PrepareWeighted(CaptureCovariance capture)
    {
        ReadOnlySpan<float> weights = capture.Weights.Values;
        Span<float> norms = _weightedNorms[0];
        norms.Clear();
        for (int n = 0; n < weights.Length; n++)
        {
            ReadOnlySpan<float> real = _tables.Beams.Real(n);
            ReadOnlySpan<float> imaginary = _tables.Beams.Imaginary(n);
            for (int cell = 0; cell < norms.Length; cell++)
            {
                norms[cell] += weights[n] * weights[n] * ((real[cell] * real[cell]) + (imaginary[cell] * imaginary[cell]));
            }
        }

        _weightedMatrix.CopyFrom(capture.Matrix);
        _weightedMatrix.ScaleRowsAndColumns(weights);
        return _weightedMatrix;
    }
}
