namespace MimoVae.Inference;

/// <summary>
/// Looks for what the posterior leaves unexplained, in every beam and at every element. For a beam a, the strength is
/// mean |aᴴ(y − A·ĥ)|² over its value for noise alone, σ²·(aᴴa − aᴴA·P·Aᴴa): the likelihood-ratio statistic for one more user.
/// </summary>
internal sealed unsafe class ResidualScan<T>
    where T : unmanaged, ILanes<T>
{
    private readonly BeamTables _tables;
    private readonly CaptureCovariance<T> _capture;
    private readonly BeamCovariance<T> _beams;
    private readonly Projection<T> _projection;
    private readonly Posterior _posterior;
    private readonly ComplexRows _explained, _explainedBeams, _steeringBeams, _filteredBeams;
    private readonly FloatRows _scratch, _rows, _elementPower;
    private readonly SmallMatrix _offsetRow;

    public ResidualScan(BeamTables tables, CaptureCovariance<T> capture, BeamCovariance<T> beams, Descent<T> descent)
    {
        (_tables, _capture, _beams, _projection, _posterior) = (tables, capture, beams, descent.Projection, descent.Gains.Posterior);
        int users = descent.Moments.MostUsers;
        (_explained, _elementPower, _offsetRow) = (new(users, capture.Elements), new(1, capture.Elements), new(1, users));
        (_explainedBeams, _steeringBeams, _filteredBeams) = (new(users, tables.Columns), new(users, tables.Columns), new(users, tables.Columns));
        (_scratch, _rows) = (ComplexKernels<T>.CreateScratch(tables.Columns), new(3, tables.Columns));
    }

    /// <summary>The nats that one more user would gain at the best cell in the sector.</summary>
    public double EvidenceInSector { get; private set; }

    /// <summary>The same for the best cell anywhere.</summary>
    public double EvidenceAnywhere { get; private set; }

    private float* Strength => _rows[0];

    /// <summary>Scans the residual of the present projection and posterior.</summary>
    public void Compute()
    {
        // mean (y − Aĥ)(y − Aĥ)ᴴ = R − V·Aᴴ − A·Vᴴ, for V = R·A·P + ȳ·cᴴ − A·(mean ĥĥᴴ)/2.
        int users = _projection.Moments.Users, elements = _capture.Elements;
        _explained.Clear(users);
        ComplexKernels<T>.AddCombinations(_projection.Steered, users, _posterior.Filter, 1, _explained, users);
        ComplexKernels<T>.AddCombinations(_projection.Steering, users, _posterior.GainPower, -0.5, _explained, users);
        if (_posterior.HasMean)
        {
            _offsetRow.SetConjugateTranspose(_posterior.Offset, users, 1);
            ComplexKernels<T>.AddCombinations(_capture.Mean, 1, _offsetRow, 1, _explained, users);
        }

        ComplexKernels<T>.Multiply(_explained, users, _tables.Beams, elements, conjugateTable: true, _explainedBeams, _scratch);
        ComplexKernels<T>.Multiply(_projection.Steering, users, _tables.Beams, elements, conjugateTable: true, _steeringBeams, _scratch);
        _filteredBeams.Clear(users);
        ComplexKernels<T>.AddCombinations(_steeringBeams, users, _posterior.Filter, 1, _filteredBeams, users);
        ComplexKernels<T>.SumOfProducts(_explainedBeams, _steeringBeams, users, _rows[1]);
        ComplexKernels<T>.SumOfProducts(_filteredBeams, _steeringBeams, users, _rows[2]);

        // Right beside a user both terms vanish; the two small constants keep rounding errors from showing as a source there.
        T noise = T.All((float)_posterior.NoiseVariance), inSector = default, anywhere = default;
        for (int i = 0; i < _tables.Columns; i += T.Count)
        {
            T explained = T.Load(_rows[1] + i), norm = T.Load(_tables.BeamNorms + i);
            T residual = (T.Load(_beams.Power + i) * T.All(1 - 4e-6f)) - explained - explained;
            T expected = T.Max(norm - T.Load(_rows[2] + i), T.MultiplyAdd(norm, T.All(0.02f), T.All(1e-20f)));
            T strength = T.Max(residual / expected / noise, default);
            strength.Store(Strength + i);
            inSector = T.Max(inSector, strength * T.Load(_tables.InSector + i));
            anywhere = T.Max(anywhere, strength);
        }

        float best = T.Largest(inSector), overall = T.Largest(anywhere);
        EvidenceInSector = Evidence(best);
        EvidenceAnywhere = overall == best ? EvidenceInSector : Evidence(overall);
    }

    /// <summary>The direction cosines of the strongest cell in the sector, interpolated between its neighbours.</summary>
    public (double Ux, double Uy) Peak()
    {
        BeamGrid grid = _tables.Grid;
        float* strength = Strength, inSector = _tables.InSector;
        int best = 0, length = grid.Length;
        float most = -1;
        for (int i = 0; i < length; i++)
        {
            if (strength[i] > most && inSector[i] > 0)
            {
                (best, most) = (i, strength[i]);
            }
        }

        (int row, int column) = Math.DivRem(best, grid.Stride);
        return (Interpolate(grid.X, column, strength + best, 1), Interpolate(grid.Y, row, strength + best, grid.Stride));

        // A beam's amplitude is close to a parabola near its top.
        static double Interpolate(GridAxis axis, int cell, float* peak, int step)
        {
            if (cell == 0 || cell == axis.Cells - 1)
            {
                return axis.At(cell + 0.5);
            }

            double before = MathF.Sqrt(peak[-step]), after = MathF.Sqrt(peak[step]), bend = (2 * MathF.Sqrt(*peak)) - before - after;
            return axis.At(cell + 0.5 + (bend > 0 ? Math.Clamp((after - before) / (2 * bend), -0.5, 0.5) : 0));
        }
    }

    /// <summary>The nats gained by giving the worst element a noise variance of its own, as a swapped or dead cable needs.</summary>
    public double EvidenceOfFaultyElement()
    {
        ComplexKernels<T>.SumOfProducts(_explained, _projection.Steering, _projection.Moments.Users, _elementPower.Data);
        T worst = default;
        for (int n = 0; n < _elementPower.Columns; n += T.Count)
        {
            T explained = T.Load(_elementPower.Data + n);
            worst = T.Max(worst, (T.Load(_capture.Diagonal.Data + n) * T.All(1 - 4e-6f)) - explained - explained);
        }

        return Evidence(T.Largest(worst) / _posterior.NoiseVariance);
    }

    /// <summary>The fitted noise variance includes the power in question, so it is taken out first.</summary>
    private double Evidence(double strength)
    {
        int elements = _capture.Elements;
        return LeastSquaresCheck.Evidence(strength * (elements - 1) / Math.Max(elements - strength, 1e-3), _capture.Snapshots, elements);
    }
}
