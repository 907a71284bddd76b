using System.Numerics;

namespace MimoVae.Inference;

/// <summary>
/// The loss's gradient and curvature in the direction cosines, and the damped step that they give. The curvature is the
/// Fisher information of the fitted gain model, rescaled to the power that the capture shows for each user: where the prior
/// is too wide, its own curvature would stall the steps.
/// </summary>
internal sealed class NewtonStep
{
    private readonly Moments _moments;
    private readonly Posterior _posterior;
    private readonly LeastSquaresCheck _leastSquares;
    private readonly EstimatorPlan _plan;
    private readonly SmallMatrix _leak, _transposed, _absorbed, _expected, _resolution;
    private readonly double[] _gradient, _weights, _curvature, _factor, _solution;
    private int _parameters, _size;

    public NewtonStep(Moments moments, Posterior posterior, LeastSquaresCheck leastSquares, EstimatorPlan plan)
    {
        (_moments, _posterior, _leastSquares, _plan) = (moments, posterior, leastSquares, plan);
        int users = moments.MostUsers, parameters = moments.Axes * users, size = parameters + users;
        (_leak, _transposed, _absorbed) = (new(parameters, users), new(users, parameters), new(parameters, parameters));
        (_expected, _resolution) = (new(users, users), new(users, users));
        (_gradient, _weights, _solution) = (new double[size], new double[users], new double[size]);
        (_curvature, _factor) = (new double[size * size], new double[size * size]);
    }

    /// <summary>The derivative of the loss by each user's ux, and then by each user's uy.</summary>
    public ReadOnlySpan<double> Gradient => _gradient.AsSpan(0, _parameters);

    /// <summary>The step, in the order of <see cref="Gradient"/>.</summary>
    public ReadOnlySpan<double> Step => _solution.AsSpan(0, _parameters);

    public void Linearise(GainModel model)
    {
        int users = _moments.Users;
        _parameters = _moments.Axes * users;
        _size = _parameters + (model == GainModel.Independent ? users : 0);
        _leak.SetProduct(_moments.SlopeGram, _posterior.Filter, _parameters, users, users);
        ComputeGradient();
        ComputeExpectedPower();
        if (model == GainModel.Free)
        {
            // A free covariance absorbs whatever part of a move lies in the span of A.
            _leastSquares.InvertGram();
            _leak.SetProduct(_moments.SlopeGram, _leastSquares.InverseGram, _parameters, users, users);
        }

        ComputeCurvature(cross: model != GainModel.Free);
        if (model == GainModel.Independent)
        {
            AppendPowers();
        }
    }

    /// <summary>Solves for the step, with the curvature's diagonal raised by the share <paramref name="damping"/>.</summary>
    public void Solve(double damping)
    {
        Factorise(damping);
        for (int i = 0; i < _size; i++)
        {
            _solution[i] = i < _parameters ? -_gradient[i] : 0;
        }

        Substitute();
    }

    /// <summary>The covariance of one user's direction cosines: its block of the inverse curvature.</summary>
    public (double Xx, double Xy, double Yy) Covariance(int user)
    {
        if (user == 0)
        {
            Factorise(0);
        }

        int second = _moments.Users + user;
        double xx = Column(user);
        return _moments.Axes == 1 ? (xx, 0, 0) : (xx, _solution[second], Column(second));

        double Column(int index)
        {
            _solution.AsSpan(0, _size).Clear();
            _solution[index] = 1;
            Substitute();
            return _solution[index];
        }
    }

    /// <summary>At the optimal posterior only the reconstruction error moves: (2M/σ²)·Re dᴴ·E[(A·h − y)·conj(hₖ)].</summary>
    private void ComputeGradient()
    {
        int users = _moments.Users;
        for (int p = 0, k = 0; p < _parameters; p++, k = k + 1 == users ? 0 : k + 1)
        {
            double error = SmallMatrix.RowDot(_moments.SlopeGram, p, _posterior.GainPower, k, users)
                - SmallMatrix.RowDot(_moments.SlopePower, p, _posterior.Filter, k, users)
                - (_posterior.HasMean ? SmallMatrix.RealDot(_moments.Mean[users + p, 0], _posterior.Offset[k, 0]) : 0);
            _gradient[p] = 2 * _moments.Snapshots * ((error / _posterior.NoiseVariance) + _leak[p, k].Real);
        }
    }

    /// <summary>What the model expects of ĥ·ĥᴴ/σ², and for each user the root of the measured power over the expected.</summary>
    private void ComputeExpectedPower()
    {
        int users = _moments.Users;
        double precision = 1 / _posterior.NoiseVariance;
        _expected.SetSum(_posterior.PriorCovariance, -1, _posterior.Filter, users);
        for (int i = 0; i < users; i++)
        {
            for (int j = 0; _posterior.HasMean && j < users; j++)
            {
                _expected[i, j] += precision * _posterior.PriorMean[i, 0] * Complex.Conjugate(_posterior.PriorMean[j, 0]);
            }

            double ratio = precision * _posterior.GainPower[i, i].Real / Math.Max(_expected[i, i].Real, 1e-100);
            _weights[i] = Math.Sqrt(ratio > 0.05 ? ratio : 0.05);
        }
    }

    /// <summary>2M·Re[(DᴴD − B·AᴴD) ∘ Sᵀ + B ∘ Bᵀ], with B = DᴴA·P and S the expected power.</summary>
    private void ComputeCurvature(bool cross)
    {
        int users = _moments.Users;
        _transposed.SetConjugateTranspose(_moments.SlopeGram, _parameters, users);
        _absorbed.SetProduct(_leak, _transposed, _parameters, users, _parameters);
        for (int p = 0; p < _parameters; p++)
        {
            int k = p < users ? p : p - users;
            for (int q = 0; q <= p; q++)
            {
                int l = q < users ? q : q - users;
                double value = SmallMatrix.RealDot(_moments.SlopeSquare[p, q] - _absorbed[p, q], _expected[k, l]) + (cross ? (_leak[p, l] * _leak[q, k]).Real : 0);
                _curvature[(p * _size) + q] = 2 * _moments.Snapshots * _weights[k] * _weights[l] * value;
            }

            // A user is known to be within about a beam, even where the capture says nothing.
            double beam = p < users ? _plan.Grid.X.Beam : _plan.Grid.Y.Beam;
            _curvature[(p * _size) + p] = Math.Max(_curvature[(p * _size) + p], 0) + (1 / (beam * beam));
        }
    }

    /// <summary>Adds the log powers as parameters, so that the step and the standard errors allow for refitting them.</summary>
    private void AppendPowers()
    {
        int users = _moments.Users, snapshots = _moments.Snapshots;
        _resolution.SetProduct(_posterior.Filter, _moments.Gram, users, users, users);
        for (int l = 0; l < users; l++)
        {
            int row = (_parameters + l) * _size;
            for (int p = 0; p < _parameters; p++)
            {
                int k = p < users ? p : p - users;
                _curvature[row + p] = 2 * snapshots * _weights[k] * (_resolution[l, k] * _leak[p, l]).Real;
            }

            for (int k = 0; k <= l; k++)
            {
                _curvature[row + _parameters + k] = (snapshots * (_resolution[k, l] * _resolution[l, k]).Real) + (k == l ? _plan.PowerStiffness : 0);
            }
        }
    }

    /// <summary>L·D·Lᵀ, with 1/D on the diagonal of the factor and L·D above it.</summary>
    private void Factorise(double damping)
    {
        int size = _size;
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double entry = _curvature[(i * size) + j], sum = i == j ? entry * (1 + damping) : entry;
                for (int k = 0; k < j; k++)
                {
                    sum -= _factor[(i * size) + k] * _factor[(k * size) + j];
                }

                _factor[(j * size) + i] = sum;
                _factor[(i * size) + j] = i == j ? 1 / (sum > 1e-7 * entry ? sum : 1e-7 * entry) : sum * _factor[(j * size) + j];
            }
        }
    }

    private void Substitute()
    {
        int size = _size;
        for (int i = 1; i < size; i++)
        {
            for (int k = 0; k < i; k++)
            {
                _solution[i] -= _factor[(i * size) + k] * _solution[k];
            }
        }

        for (int i = size - 1; i >= 0; i--)
        {
            double sum = _solution[i] * _factor[(i * size) + i];
            for (int k = i + 1; k < size; k++)
            {
                sum -= _factor[(k * size) + i] * _solution[k];
            }

            _solution[i] = sum;
        }
    }
}
