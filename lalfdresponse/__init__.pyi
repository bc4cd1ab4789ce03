# What the lazy imports of __init__.py give, for type checkers and editors.
from .analysis.diagnosis import Diagnosis as Diagnosis
from .analysis.diagnosis import diagnose as diagnose
from .analysis.mismatch import mismatch as mismatch
from .analysis.study import Study as Study
from .analysis.unfaithfulness import unfaithfulness as unfaithfulness
from .api.approximants import approximants as approximants
from .api.ground import GroundNetwork as GroundNetwork
from .api.lisa import LISA as LISA
from .api.modelling import Frame as Frame
from .api.modelling import inertial_modes as inertial_modes
from .api.modelling import mode_transfers as mode_transfers
from .api.noise import psd as psd
from .api.noise import snr as snr
from .api.time_domain import time_domain_polarizations as time_domain_polarizations
from .api.transfer import transfer as transfer
from .api.waveforms import duration as duration
from .api.waveforms import polarizations as polarizations
from .api.waveforms import precessing_frame as precessing_frame
from .core.errors import AccuracyWarning as AccuracyWarning
from .core.errors import CalibrationWarning as CalibrationWarning
from .core.errors import GeneratorError as GeneratorError
from .core.errors import InputError as InputError
from .core.methods import Banded as Banded
from .core.methods import Comb as Comb
from .core.methods import Convolution as Convolution
from .core.methods import Perturbative as Perturbative
from .core.methods import TimeDomain as TimeDomain
from .core.user_mode import Mode as Mode
from .detectors.sites import Site as Site
from .parameters.binary import Binary as Binary
from .parameters.grid import Grid as Grid
from .parameters.sky import Sky as Sky
from .parameters.window import Window as Window

__version__: str
