using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Nesterov's acceleration of EM. Free coupling mostly rescales each user's gain, which the next fit undoes, so plain rounds
/// creep. This carries each round's change of the receiver on into the next.
/// </summary>
internal sealed class Momentum(AntennaArray geometry)
{
    /// <summary>After r rounds, the share that is carried on is r/(r + this).</summary>
    private const double Delay = 2;

    private ArrayCalibration? _previous;
    private double _previousLoss = double.PositiveInfinity;
    private int _rounds;

    /// <summary>Where the next round should fit the captures.</summary>
    /// <param name="improved">What this round arrived at.</param>
    /// <param name="loss">The loss where this round fitted them. If it rose, the momentum starts anew.</param>
    public ArrayCalibration Next(ArrayCalibration improved, double loss)
    {
        ArrayCalibration? previous = _previous;
        _rounds = loss < _previousLoss && previous is not null ? _rounds + 1 : 0;
        _previous = improved;
        _previousLoss = loss;
        if (previous is null || improved.CouplingMatrix is null)
        {
            return improved;
        }

        double share = _rounds / (_rounds + Delay);
        Matrix<Complex> receiver = geometry.WithCalibration(improved).ResponseOrIdentity;
        Matrix<Complex> change = receiver - geometry.WithCalibration(previous).ResponseOrIdentity;
        return new(CouplingStep.WithReceiver(improved, receiver + (share * change)))
        {
            PositionErrors = improved.PositionErrors?.Zip(previous.PositionErrors!, CarryOn).ToArray(),
        };

        ElementPosition CarryOn(ElementPosition now, ElementPosition before) =>
            new(now.X + (share * (now.X - before.X)), now.Y + (share * (now.Y - before.Y)));
    }
}
