using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>A <see cref="Workspace"/> for one vector width.</summary>
internal sealed unsafe class Workspace<T> : Workspace
    where T : unmanaged, ILanes<T>
{
    private readonly EstimatorPlan _plan;
    private readonly CaptureCovariance<T> _capture;
    private readonly BeamCovariance<T> _beams;
    private readonly FloatRows _features;
    private readonly AoaNetwork<T>? _aoaNetwork;
    private readonly PeakReadout? _peaks;
    private readonly Descent<T> _descent;
    private readonly Refiner<T> _refiner;
    private readonly ChannelNetwork<T>? _channelNetwork;
    private readonly GainFilter<T> _filter;

    public Workspace(EstimatorPlan plan)
    {
        _plan = plan;
        _capture = new(plan.Grid.Array.Elements);
        _beams = new(plan.Tables, _capture);
        _features = AoaNetwork<T>.CreateChannels(plan.Grid.Features, plan.Tables);
        _aoaNetwork = plan.AoaNetwork is null ? null : new(plan.AoaNetwork, plan.Tables);
        _peaks = plan.Grid.Array.IsPlanar ? new(plan.Grid) : null;
        _descent = new(plan, _capture);
        _refiner = new(plan, _descent, new(plan.Tables, _capture, _beams, _descent), new(plan.Users.Maximum));
        _channelNetwork = plan.ChannelNetwork is null ? null : new(plan.ChannelNetwork, plan.Users.Maximum);
        _filter = new(_capture.Elements, plan.Users.Maximum);
    }

    public override Hypothesis Hypothesis => _refiner.Best;

    public override Moments Moments => _descent.Moments;

    public override Posterior Posterior => _descent.Gains.Posterior;

    public override double Scale => _capture.Scale;

    public override bool Searched => _refiner.Searched;

    public override void Load(ReadOnlySpan<Complex32> samples)
    {
        fixed (Complex32* pointer = samples)
        {
            _capture.Load((float*)pointer, samples.Length / _capture.Elements);
        }
    }

    public override void ComputeBeams(bool features)
    {
        _beams.Compute(features);
        if (features)
        {
            BeamFeatures<T>.Compute(_plan.Tables, _capture, _beams, _features);
        }
    }

    public override void CopyFeatures(Span<float> destination)
    {
        BeamGrid grid = _plan.Grid;
        for (int line = 0; line < grid.Features * grid.Y.Cells; line++)
        {
            _features.Span(line / grid.Y.Cells).Slice(line % grid.Y.Cells * grid.Stride, grid.X.Cells).CopyTo(destination[(line * grid.X.Cells)..]);
        }
    }

    public override void StartFromNetwork()
    {
        float total = _aoaNetwork!.Run(_features);
        if (_peaks is null)
        {
            QuantileReadout.Read(_aoaNetwork.Density, total, _plan.Grid, _plan.Users, Hypothesis);
        }
        else
        {
            _peaks.Read(_aoaNetwork.Density, total, _plan.Users, Hypothesis);
        }
    }

    public override void StartFromCancellation(int users) => _refiner.Search.Cancel(Hypothesis, users);

    public override FitStatus Fit(bool refine) => refine ? _refiner.Refine() : _refiner.Accept();

    public override Matrix<Complex> SteeredCovariance() =>
        Matrix<Complex>.Build.Dense(_capture.Elements, Hypothesis.Users, (n, k) => _descent.Projection.Steered[k, n]);

    public override void WriteGains(ReadOnlySpan<Complex32> samples, Span<Complex32> gains, bool useNetwork)
    {
        _filter.SetClosedForm(Posterior, Hypothesis.Users);
        if (useNetwork)
        {
            _channelNetwork?.Run(Moments, Posterior, _filter);
        }

        fixed (Complex32* source = samples, destination = gains)
        {
            _filter.Apply(_descent.Projection.Steering, Hypothesis.Users, _capture, (float*)source, (float*)destination);
        }
    }

    public override Matrix<Complex> GainCovariance()
    {
        int users = Hypothesis.Users;
        double unit = 1 / (Scale * Scale);
        var values = new Complex[users * users];
        for (int j = 0; j < users; j++)
        {
            for (int i = 0; i < users; i++)
            {
                values[(j * users) + i] = unit * _filter.Covariance[i, j];
            }
        }

        return new MathNet.Numerics.LinearAlgebra.Complex.DenseMatrix(users, users, values);
    }

    public override (double Xx, double Xy, double Yy) DirectionCovariance(int user) => _descent.Newton.Covariance(user);
}
