constraint duty[Ada, 2] = Night;
constraint duty[Dev, 5] = Off;
constraint forall (nurse in {Ben, Cleo}) (duty[nurse, 3] = Off);
